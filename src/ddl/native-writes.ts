/** Writes in DuckDB's own syntax: they run untouched, with the locks before them and the constraints after. */

import type { ColumnDef, TableDef } from "../catalog/model.js";
import { indexColumns, storedName } from "../catalog/store/index.js";
import { dottedName, keywordOf } from "../engine/tokens.js";
import type { TypedDatum } from "../types/index.js";
import type { DdlContext } from "./context.js";
import { explainError } from "./integrity/explain.js";
import { BY_DELETING, changeRows, type RowChange, rewriteSql } from "./integrity/row-conflicts.js";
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
      const columns = assignsAll ? table.columns : columnsNamed(table, mentioned);
      return [{ table, operation: deletes ? "either" : "update", columns, native: true }];
    }
    const inserts = !deletes || statement.says("insert");
    return [
      ...(deletes ? [{ table, operation: "delete", columns: [] } as const] : []),
      ...(inserts ? [{ table, operation: "insert", columns: [], native: true } as const] : []),
    ];
  });
}

/** The query for the rowids that a plain UPDATE or DELETE is about to change. */
function rowsSql(statement: NativeStatement): string | undefined {
  const verb = statement.clause(VERBS) ?? 0;
  const word = keywordOf(statement.tokens[verb]);
  if (!["update", "delete"].includes(word) || statement.says(...BY_CHANCE)) return undefined;
  const target = verb + (word === "delete" ? 2 : 1);
  const end = statement.clause(["returning"], target) ?? statement.tokens.length;
  const where = statement.clause(["where"], target) ?? end;
  const others = statement.clause([word === "delete" ? "using" : "from"], target) ?? where;
  const afterTarget = statement.clause(["set"], target) ?? others;
  const aliased = dottedName(statement.tokens, target).end < afterTarget;
  const name = statement.between(aliased ? afterTarget - 1 : target, afterTarget);
  const from = [statement.between(target, afterTarget), statement.between(others + 1, where)].filter(Boolean);
  return `${statement.between(0, verb)} SELECT ${name}.rowid FROM ${from.join(", ")} ${statement.between(where, end)}`;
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
  const { transaction, connection, parameters } = context;
  for (const { table } of writesOf(context, statement)) await lockForWriting(transaction, table);
  await transaction.refresh();
  const writes = writesOf(context, statement);
  for (const { table } of writes) requireCurrentRules(transaction, table);
  const writing = await Writing.begin(transaction, writes);
  try {
    const result = await changeRows(transaction, rowChanges(statement, writes, parameters), async (byDeleting) => {
      for (const change of byDeleting) {
        await connection.run(rewriteSql(transaction, change, change.columns) + BY_DELETING, parameters);
      }
      return run();
    });
    await writing.after();
    return result;
  } catch (error) {
    const tables = writes.map(({ table }) => table);
    throw explainError(error, tables, context.snapshot, context.environment.settings);
  }
}
