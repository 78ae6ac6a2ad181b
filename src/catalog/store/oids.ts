import { createHash, randomInt } from "node:crypto";
import type { Snapshot } from "../model.js";
import { oidsOf } from "./dependencies.js";

/** PostgreSQL's FirstNormalObjectId. */
const FIRST_OID = 16_384;
/** From here to 2^31, which clients that read an OID as an int can hold, OIDs are derived from names. */
const FIRST_DERIVED_OID = 2 ** 30;
const LAKE_BLOCK = 1024;

function usedOids(snapshot: Snapshot): number[] {
  return [...snapshot.objects.values()].flatMap(oidsOf);
}

/** OIDs in rising order, for a database that only this process writes. */
export function countingOids(snapshot: Snapshot, alsoUsed: Iterable<number>): () => number {
  let last = FIRST_OID - 1;
  for (const oid of [...usedOids(snapshot), ...alsoUsed]) if (oid < FIRST_DERIVED_OID && oid > last) last = oid;
  return () => ++last;
}

/** Servers that share a lake cannot agree on a counter without a commit, so each counts within a random free block. */
export function blockOids(snapshot: () => Snapshot): () => number {
  let next = 0;
  return () => {
    if (next % LAKE_BLOCK === 0) {
      const taken = new Set(usedOids(snapshot()).map((oid) => Math.floor(oid / LAKE_BLOCK)));
      do next = randomInt(FIRST_OID / LAKE_BLOCK, FIRST_DERIVED_OID / LAKE_BLOCK) * LAKE_BLOCK;
      while (taken.has(next / LAKE_BLOCK));
    }
    return next++;
  };
}

export type DeriveOid = (...path: readonly (string | number)[]) => number;

/** OIDs for what has no stored definition: the same name gives the same OID in every process, without a write. */
export function derivedOids(snapshot: Snapshot): DeriveOid {
  let used: Set<number> | undefined;
  return (...path) => {
    used ??= new Set(usedOids(snapshot));
    let offset = createHash("sha256").update(JSON.stringify(path)).digest().readUInt32BE() % FIRST_DERIVED_OID;
    while (used.has(FIRST_DERIVED_OID + offset)) offset = (offset + 1) % FIRST_DERIVED_OID;
    used.add(FIRST_DERIVED_OID + offset);
    return FIRST_DERIVED_OID + offset;
  };
}
