/**
 * Views follow the rename of what they read. DuckDB holds them by name, so they are compiled again. Two transactions
 * that rename different tables under one view, as dbt's threads do, cannot both replace it: the second leaves it
 * until just after its commit.
 */

import { PgError } from "../errors.js";
import type { DdlContext } from "./context.js";
import { readersIn, readersOf, recompileViews, reviseReaders } from "./recompile.js";

async function follow(context: DdlContext, oids: readonly number[]): Promise<void> {
  for (const oid of oids) reviseReaders(context, oid, (node) => node);
  await recompileViews(context, oids);
}

/** After the relation has got its new name or schema. */
export async function followRename(context: DdlContext, oid: number): Promise<void> {
  const { transaction } = context;
  const free = readersOf(context, oid).every(
    (reader) => transaction.tryLock(reader, "AccessExclusive") && !transaction.draft.isStale(reader.oid),
  );
  // A view cannot be compiled over one that is still waiting.
  const now = free && ![...transaction.renamed.values()].includes("waiting");
  transaction.renamed.set(oid, now ? "followed" : "waiting");
  if (now) await follow(context, [oid]);
}

/** Just before the commit: the renamed relations whose readers were left, or that have gained one unseen. */
export function unfollowedRenames({ transaction }: DdlContext): number[] {
  const { store, committed } = transaction.draft;
  const unseen = (oid: number) =>
    readersIn(store.latest.snapshot, oid).some((reader) => !committed.objects.has(reader.oid));
  return [...transaction.renamed].flatMap(([oid, state]) => (state === "waiting" || unseen(oid) ? oid : []));
}

/** In a transaction of its own. The user's has committed, so a failure is only a warning. */
export async function followAfterCommit(context: DdlContext, oids: readonly number[]): Promise<void> {
  const { connection, transaction } = context;
  const readers = oids.flatMap((oid) => readersOf(context, oid)).sort((a, b) => a.oid - b.oid);
  try {
    for (const reader of readers) await transaction.lock(reader, "AccessExclusive");
    transaction.draft.unpin();
    await transaction.refresh();
    await connection.run("BEGIN");
    await follow(context, oids);
    await transaction.draft.commit(async () => void (await connection.run("COMMIT")));
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    await connection.run("ROLLBACK").catch(() => {});
    context.warn("a view did not follow the rename of a relation that it reads", {
      detail: error.message,
      hint: "Create the view again.",
    });
  }
}
