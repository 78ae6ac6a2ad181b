/** Writes in DuckDB's own syntax: they run untouched, with the locks before them and the constraints after. */

import type { ColumnDef, TableDef } from "../catalog/model.js";
import { indexColumns, storedName } from "../catalog/store/index.js";
import { dottedName, keywordOf } from "../engine/tokens.js";
import type { TypedDatum } from "../types/index.js";
import type { DdlContext } from "./context.js";
import { explainError } from "./integrity/explain.js";
import { withComputed } from "./integrity/repairs.js";
import { changeRows, type RowChange } from "./integrity/row-conflicts.js";
import { lockForWriting, requireCurrentRules, type TableWrite, Writing } from "./integrity/writes.js";
import { type NativeStatement, tablesNamed } from "./native-statement.js";

const VERBS = ["insert", "update", "delete", "merge", "truncate", "copy", "explain", "execute", "pragma"];
/** With one of these, a condition need not choose the same rows twice. */
const BY_CHANCE = ["random", "uuid", "uuidv4", "uuidv7", "gen_random_uuid", "nextval", "sample", "tablesample"];

function columnsNamed(table: TableDef, names: readonly string[]): ColumnDef[] {
  return table.columns.filter((column) => names.includes(storedName(column).toLowerCase()));
}

function writesOf(context: DdlContext, statement: NativeStatement): TableWrite[] {
  const copiesOut = keywordOf(statement.tokens[0]) === "copy" && statement.says("to");
  const names = statement.namesAfter("into", "update", "delete", "truncate", ...(copiesOut ? [] : ["copy"]));
  const replaces = statement.saysTogether("or", "replace");
  const updates = replaces || statement.says("update");
  const deletes = statement.says("delete", "truncate");
  const assignsAll = replaces || deletes || !statement.says("set") || statement.says("merge");
  const mentioned = statement.tokens.map(({ key }) => key);
  return tablesNamed(context, names).flatMap((table): TableWrite[] => {
    if (updates) {
      const columns = assignsAll ? table.columns : withComputed(table, columnsNamed(table, mentioned));
      return [{ table, operation: deletes ? "either" : "update", columns, native: true }];
    }
    const inserts = !deletes || statement.says("insert");
    return [
      ...(deletes ? [{ table, operation: "delete", columns: [] } as const] : []),
      ...(inserts ? [{ table, operation: "insert", columns: [], native: true } as const] : []),
    ];
  });
}

/** A query for the rowids that the statement may be about to change, where its text gives one. */
function rowsSql(statement: NativeStatement): string | undefined {
  const { tokens } = statement;
  const verb = statement.clause(VERBS) ?? 0;
  const word = keywordOf(tokens[verb]);
  // A `?` is numbered by its place, which it would not keep.
  if (statement.says(...BY_CHANCE) || tokens.some(({ kind, text }) => kind === "parameter" && text === "?"))
    return undefined;
  const target = verb + (word === "update" ? 1 : 2);
  const afterTarget = statement.clause(["set", "using", "where", "returning"], target) ?? tokens.length;
  const rest = word === "merge" ? matchedRows(statement, afterTarget) : chosenRows(statement, word, afterTarget);
  if (rest === undefined) return undefined;
  const aliased = dottedName(tokens, target).end < afterTarget;
  const name = statement.between(aliased ? afterTarget - 1 : target, afterTarget);
  return `${statement.between(0, verb)} SELECT ${name}.rowid FROM ${statement.between(target, afterTarget)}${rest}`;
}

/** The other tables and the condition of an UPDATE or a DELETE. */
function chosenRows(statement: NativeStatement, verb: string, from: number): string | undefined {
  if (verb !== "update" && verb !== "delete") return undefined;
  const end = statement.clause(["returning"], from) ?? statement.tokens.length;
  const where = statement.clause(["where"], from) ?? end;
  const others = statement.between(
    (statement.clause([verb === "delete" ? "using" : "from"], from) ?? where) + 1,
    where,
  );
  return `${others && `, ${others}`} ${statement.between(where, end)}`;
}

/** The join of a MERGE, unless it also changes the rows that find no match. */
function matchedRows(statement: NativeStatement, using: number): string | undefined {
  if (statement.saysTogether("by", "source")) return undefined;
  return ` JOIN ${statement.between(using + 1, statement.clause(["when"], using))}`;
}

function rowChanges(statement: NativeStatement, writes: readonly TableWrite[], values: readonly TypedDatum[]) {
  const sql = writes.length === 1 ? rowsSql(statement) : undefined;
  const shared = { returning: statement.says("returning"), rows: sql === undefined ? undefined : { sql, values } };
  return writes.flatMap(({ table, operation }): RowChange[] => {
    if (operation === "insert") return [];
    const keys = table.indexes.filter(({ unique }) => unique).flatMap(indexColumns);
    const unlisted = statement.says("merge")
      ? table.columns
      : table.columns.filter(({ number }) => !keys.includes(number));
    const listed = statement.assignments().map((names) => columnsNamed(table, names));
    const updates = operation === "delete" ? [] : listed.length > 0 ? listed : [unlisted];
    return [...updates, ...(operation === "update" ? [] : [[]])].map((columns) => ({ ...shared, table, columns }));
  });
}

export async function writeRows<Result>(context: DdlContext, statement: NativeStatement, run: () => Promise<Result>) {
  const { transaction, parameters } = context;
  for (const { table } of writesOf(context, statement)) await lockForWriting(transaction, table);
  await transaction.refresh();
  const writes = writesOf(context, statement);
  for (const { table } of writes) requireCurrentRules(transaction, table);
  const writing = await Writing.begin(transaction, writes);
  try {
    const result = await changeRows(transaction, rowChanges(statement, writes, parameters), run);
    await writing.after();
    return result;
  } catch (error) {
    const tables = writes.map(({ table }) => table);
    throw explainError(error, tables, context.snapshot, context.environment.settings);
  }
}
