/**
 * Views follow the rename of what they read. DuckDB holds them by name, so they are compiled again. Two transactions
 * that rename different tables under one view, as dbt's threads do, cannot both replace it: the second leaves it
 * until just after its commit.
 */

import type { RelationDef } from "../catalog/model.js";
import { PgError } from "../errors.js";
import type { DdlContext } from "./context.js";
import { readersOf, recompileViews, reviseReaders } from "./recompile.js";
import { keepRelationName } from "./text/query-text.js";

/** Readers that still know a relation by its old name. */
export interface Lag {
  readonly oid: number;
  readonly name: string;
  readonly readers: readonly number[];
}

async function follow(context: DdlContext, { oid, name, readers }: Lag): Promise<void> {
  const others = readersOf(context, oid).filter((reader) => !readers.includes(reader.oid));
  reviseReaders(context, oid, (node, ranges) => keepRelationName(node, ranges, oid, name), others);
  await recompileViews(context, [oid]);
}

/** After the relation has got its new name or schema. */
export async function followRename(context: DdlContext, { oid, name }: RelationDef): Promise<void> {
  const { transaction } = context;
  const readers = readersOf(context, oid);
  const earlier = transaction.renamed.get(oid);
  const free = readers.every(
    (reader) => transaction.tryLock(reader, "AccessExclusive") && !transaction.draft.isStale(reader.oid),
  );
  const now = free && ![...transaction.renamed.values()].some(({ waiting }) => waiting.length > 0);
  const all = readers.map((reader) => reader.oid);
  transaction.renamed.set(
    oid,
    now ? { name: earlier?.name ?? name, waiting: [] } : earlier?.waiting.length ? earlier : { name, waiting: all },
  );
  if (now) await follow(context, { oid, name, readers: all });
}

/** Just before the commit: the readers that were left, and those that others have made and it cannot see. */
export function laggingReaders(context: DdlContext): Lag[] {
  const { transaction, snapshot } = context;
  const latest = [...transaction.draft.store.latest.snapshot.objects.values()];
  return [...transaction.renamed].flatMap(([oid, { name, waiting }]) => {
    const unseen = latest.filter(
      (object) =>
        !transaction.draft.committed.objects.has(object.oid) &&
        "query" in object &&
        object.query?.dependencies.some((used) => used.oid === oid),
    );
    const readers = [...waiting, ...unseen.map((reader) => reader.oid)];
    return readers.length > 0 && snapshot.objects.has(oid) ? { oid, name, readers } : [];
  });
}

/** In a transaction of its own. The user's has committed, so a failure is only a warning. */
export async function catchUp(context: DdlContext, lag: Lag): Promise<void> {
  const { connection, transaction } = context;
  try {
    for (const reader of readersOf(context, lag.oid)) await transaction.lock(reader, "AccessExclusive");
    transaction.draft.unpin();
    await transaction.refresh();
    await connection.run("BEGIN");
    await follow(context, lag);
    await transaction.draft.commit(async () => void (await connection.run("COMMIT")));
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    await connection.run("ROLLBACK").catch(() => {});
    context.warn(`a view did not follow the rename of "${lag.name}"`, {
      detail: error.message,
      hint: "Create it again.",
    });
  }
}
