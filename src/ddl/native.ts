/** Statements in DuckDB's own syntax: they run untouched, and the model and the constraints catch up afterwards. */

import { StatementType } from "@duckdb/node-api";
import { ALL_KINDS, expressionsOf, foldCase, isTemporary, listEntries, reconcile } from "../catalog/store/index.js";
import { keywordOf } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import type { DdlContext } from "./context.js";
import { followRename } from "./following.js";
import { NativeStatement, tablesNamed } from "./native-statement.js";
import { writeRows } from "./native-writes.js";
import { recompiledTable } from "./recompile.js";
import { canRename } from "./table/storage.js";

const CHANGES_SCHEMA = new Set([
  StatementType.CREATE,
  StatementType.ALTER,
  StatementType.DROP,
  StatementType.COPY_DATABASE,
  StatementType.MULTI,
]);

const WRITES_ROWS = new Set([
  StatementType.INSERT,
  StatementType.UPDATE,
  StatementType.DELETE,
  StatementType.MERGE_INTO,
  StatementType.COPY,
]);

/** These carry another statement, which can be any. */
const WRAPPERS = new Set([StatementType.EXPLAIN, StatementType.EXECUTE, StatementType.PRAGMA]);

function guardRename(context: DdlContext, statement: NativeStatement): void {
  const { transaction, snapshot } = context;
  if (statement.says("index")) {
    for (const { oid } of tablesNamed(context, statement.namesAfter("on"))) transaction.reshaped.add(oid);
  }
  const renames = statement.saysTogether("rename", "to");
  const tables = renames ? tablesNamed(context, statement.namesAfter("table")) : [];
  const table = tables.find((each) => !isTemporary(each) && !snapshot.lake && !canRename(transaction, each));
  if (!table) return;
  throw new PgError(
    SqlState.featureNotSupported,
    `cannot rename "${table.name}" after changing it in the same transaction`,
    {
      detail: "DuckDB could not recover that transaction after a crash.",
      hint: "Rename the table first, or in a transaction of its own.",
    },
  );
}

async function guardType(
  { snapshot, environment, transaction }: DdlContext,
  statement: NativeStatement,
): Promise<void> {
  const head = statement.tokens.slice(0, 4).map(keywordOf);
  if (head[0] !== "create" || head[head[1] === "or" ? 3 : 1] !== "type" || snapshot.lake) return;
  const written = statement.namesAfter("type")[0]?.at(-2);
  const [schema] = (written === undefined ? environment.searchPath : [written]).flatMap(
    (name) => snapshot.schema(name) ?? [],
  );
  if (!schema || (await transaction.draft.store.takesTypes(schema))) return;
  throw new PgError(SqlState.featureNotSupported, `cannot create a DuckDB type in schema "${schema.name}" yet`, {
    detail: "DuckDB could not recover it after a crash until the schema is in a checkpoint.",
    hint: "Create the type in a transaction of its own, while no other is writing.",
  });
}

async function changeSchema<Result>(
  context: DdlContext,
  statement: NativeStatement,
  altered: boolean,
  run: () => Promise<Result>,
) {
  const { transaction, connection } = context;
  const targets = statement.namesAfter("table");
  for (const table of tablesNamed(context, targets)) await transaction.lock(table, "AccessExclusive");
  await transaction.refresh();
  guardRename(context, statement);
  await guardType(context, statement);
  const { location } = context.snapshot;
  // Listing the functions takes longer than all the rest.
  const kinds = ALL_KINDS.filter(
    (kind) => kind !== "routine" || statement.says("macro", "function", "schema", "database"),
  );
  const before = await listEntries(connection, location, kinds);
  const result = await run();
  const entries = await listEntries(connection, location, kinds);

  const commented = statement.says("comment", "alter") ? statement.tokens.map(({ text }) => text) : [];
  const redefined =
    keywordOf(statement.tokens[2]) === "replace"
      ? statement.namesAfter("table", "view", "type", "macro", "function", "sequence").slice(0, 1)
      : [];
  const replaced = new Set(redefined.map((parts) => foldCase(parts.at(-1) ?? "")));
  const mentioned = new Set([...commented.map(foldCase), ...replaced]);
  const overwritten = tablesNamed(context, redefined).filter(
    (table) => isTemporary(table) === statement.says("temp", "temporary"),
  );
  const old = context.snapshot;
  const snapshot = await reconcile(
    connection,
    old,
    { kinds, entries },
    {
      before,
      altered,
      mentions: (name) => mentioned.has(foldCase(name)),
      replaced: (entry, earlier) =>
        entry.id !== earlier.id &&
        overwritten.some(({ schema }) => schema === entry.schema) &&
        replaced.has(foldCase(entry.name)),
    },
  );
  const changes = old.changesTo(snapshot);
  transaction.draft.apply(changes);
  for (const { oid } of overwritten) transaction.unchecked.delete(oid);
  for (const table of changes.values()) {
    if (altered && table && table.name !== old.objects.get(table.oid)?.name) await followRename(context, table.oid);
    // The server's own expressions hold the names and types of columns, which an ALTER may have changed.
    const compiled =
      altered &&
      table?.kind === "table" &&
      expressionsOf(table).some(({ source, columns }) => source && columns.length > 0);
    if (compiled) context.put(await recompiledTable(context, table, ({ columns }) => columns.length > 0));
  }
  return result;
}

export function runNative<Result>(context: DdlContext, text: string, type: StatementType, run: () => Promise<Result>) {
  if (!CHANGES_SCHEMA.has(type) && !WRITES_ROWS.has(type) && !WRAPPERS.has(type)) return run();
  const statement = new NativeStatement(text);
  const defines =
    CHANGES_SCHEMA.has(type) || (!WRITES_ROWS.has(type) && statement.says("create", "alter", "drop", "import"));
  return defines ? changeSchema(context, statement, statement.says("alter"), run) : writeRows(context, statement, run);
}
