import type { TableDef } from "../../catalog/model.js";
import { engineDefault, FILLER_COLUMN, storedName } from "../../catalog/store/index.js";
import { quoteName } from "../../quote.js";
import type { DdlContext } from "../context.js";
import { columnName, commentsSql, counterpart, createTableSql, type Fill } from "./storage-sql.js";

export function copyRowsSql(before: TableDef, source: string, after: TableDef, target: string, fill: Fill): string {
  const pairs = after.columns.flatMap((column) => {
    const old = counterpart(before, column);
    const value = fill.get(column.number) ?? (old && columnName(old));
    return value === undefined || column.generated === "virtual" ? [] : [[columnName(column), value]];
  });
  // With no column to carry over, the number of rows is still kept.
  const [first] = after.columns;
  if (pairs.length === 0)
    pairs.push(first ? [columnName(first), engineDefault(first) ?? "NULL"] : [FILLER_COLUMN, "NULL"]);
  const list = (side: number) => pairs.map((pair) => pair[side]).join(", ");
  return `INSERT INTO ${target} (${list(0)}) SELECT ${list(1)} FROM ${source}`;
}

/** Fills a new table, without its indexes, which then takes the old one's place. Only a new table is safe to rename. */
export async function replaceByCopy(
  context: DdlContext,
  before: TableDef,
  after: TableDef,
  fill: Fill,
): Promise<TableDef> {
  const { snapshot } = context;
  const interim = { ...after, storedName: `${storedName(after)}_${context.newOid()}` };
  const [source, target] = [snapshot.sqlName(before), snapshot.sqlName(interim)];
  await context.run(createTableSql(snapshot, interim));
  await context.fill(copyRowsSql(before, source, after, target, fill));
  await context.run(`DROP TABLE ${source}`);
  await context.run(`ALTER TABLE ${target} RENAME TO ${quoteName(storedName(after))}`);
  context.put(after);
  for (const sql of commentsSql(context.snapshot, after)) await context.run(sql);
  return after;
}
