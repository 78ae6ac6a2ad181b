/** The referenced side of a foreign key: what becomes of the children when a parent's key goes or changes. */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { columnDefaultSql, referencedColumns } from "../../catalog/store/index.js";
import { unsupported } from "../context.js";
import { columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { equalities, hashesOf, isDeferred, keyHashesSql, type Link, linkOf, stillReferenced } from "./foreign-keys.js";
import { changeRows } from "./row-conflicts.js";
import { columnsAt, qualified } from "./rows.js";

/** The rows that a statement took from a parent, or changed in it. */
export interface Departure {
  readonly table: TableDef;
  /** `either`: by a statement in DuckDB's syntax that can do both. */
  readonly operation: "delete" | "update" | "either";
  /** A temporary table with `old_N` for each of `referencedColumns`. */
  readonly transition: string;
  /** The table has `new_N` too, for what an update made of each key. */
  readonly paired: boolean;
}

/** The keys, as `k0`, `k1` and so on, that children must no longer point at unless another parent has them now. */
interface Vacancy {
  readonly link: Link;
  readonly keys: string;
}

export interface Consequences {
  readonly departures: Departure[];
  readonly vacancies: Vacancy[];
  /** Notes that an action is about to write to a child. */
  writing(table: TableDef, updated: readonly ColumnDef[]): Promise<void>;
}

/** Carries out the action of each foreign key that points at the table. That can add departures from its children. */
export async function applyActions(transaction: Transaction, departure: Departure, out: Consequences): Promise<void> {
  const { snapshot, connection } = transaction;
  const held = referencedColumns(snapshot, departure.table);
  for (const { table: child, constraint: key } of snapshot.references(departure.table.oid)) {
    if (key.inEngine) continue;
    const link = linkOf(snapshot, child, key);
    const keys = departedKeysSql(
      departure,
      key.referencedColumns.map((n) => held.findIndex(({ number }) => number === n)),
    );
    const [[hashes] = []] = await connection.rows(`SELECT ${keyHashesSql(departed(link))} FROM (${keys}) AS g`);
    if (hashesOf(hashes).length === 0) continue;
    transaction.writeSet.add("removed", key, hashesOf(hashes));

    await applyAction(transaction, { link, keys }, departure, out);
  }
}

async function applyAction(
  transaction: Transaction,
  vacancy: Vacancy,
  { operation, paired }: Departure,
  out: Consequences,
) {
  const { key } = vacancy.link;
  const action = operation === "delete" ? key.onDelete : key.onUpdate;
  const unclear =
    (operation !== "delete" && !paired && action === "c") || (operation === "either" && action !== key.onDelete);
  if (unclear || action === "r") {
    const values = await firstHeld(transaction, vacancy);
    if (!values) return;
    if (!unclear) throw stillReferenced(transaction, vacancy.link, values);
    const hint = "Change the referenced key with PostgreSQL's form of UPDATE, DELETE or MERGE.";
    throw unsupported(`the action of foreign key "${key.name}" after this statement is`, hint);
  }
  if (action === "a" && isDeferred(transaction, key)) return postpone(transaction, vacancy);
  if (action !== "a") await changeChildren(transaction, vacancy, operation, out);
  // SET DEFAULT can point at the very key that went.
  if (action === "a" || action === "d") out.vacancies.push(vacancy);
}

function departed({ to }: Link): string[] {
  return to.map((_, index) => `g.k${index}`);
}

function departedKeysSql({ paired, transition }: Departure, positions: readonly number[]): string {
  const list = positions.map((at, index) => `old_${at} AS k${index}${paired ? `, new_${at} AS n${index}` : ""}`);
  const present = positions.map((at) => `old_${at} IS NOT NULL`).join(" AND ");
  const changed = positions.map((at) => `old_${at} IS DISTINCT FROM new_${at}`).join(" OR ");
  return `SELECT ${list.join(", ")} FROM ${transition} WHERE ${present}${paired ? ` AND (${changed})` : ""}`;
}

/** One of the keys that a child still points at. */
async function firstHeld(transaction: Transaction, { link, keys }: Vacancy) {
  const [values] = await transaction.connection.rows(
    `SELECT ${departed(link).join(", ")} FROM (${keys}) AS g SEMI JOIN ${transaction.snapshot.sqlName(link.child)} AS c
       ON ${equalities(qualified("c", link.from), departed(link))} LIMIT 1`,
  );
  return values;
}

/** The keys that no row of the parent has now. */
function withoutParents(transaction: Transaction, { link, keys }: Vacancy): string {
  return `SELECT g.* FROM (${keys}) AS g ANTI JOIN ${transaction.snapshot.sqlName(link.parent)} AS p
    ON ${equalities(qualified("p", link.to), departed(link))}`;
}

/** NO ACTION: throws if a child points at a key that is gone. */
export async function requireNoOrphans(transaction: Transaction, vacancy: Vacancy): Promise<void> {
  // The parent is read only when it has to be.
  if (!(await firstHeld(transaction, vacancy))) return;
  const values = await firstHeld(transaction, { ...vacancy, keys: withoutParents(transaction, vacancy) });
  if (values) throw stillReferenced(transaction, vacancy.link, values);
}

async function postpone(transaction: Transaction, { link, keys }: Vacancy): Promise<void> {
  const { oid } = link.key;
  const earlier = transaction.postponed.get(oid);
  const list = `SELECT ${departed(link).join(", ")} FROM (${keys}) AS g`;
  if (earlier?.removed) await transaction.connection.run(`INSERT INTO ${earlier.removed} ${list}`);
  else transaction.postponed.set(oid, { ...earlier, removed: await transaction.scratchTable(list) });
}

async function changeChildren(
  transaction: Transaction,
  vacancy: Vacancy,
  operation: Departure["operation"],
  out: Consequences,
) {
  const { snapshot, connection } = transaction;
  const { child, from } = vacancy.link;
  const values = newValues(vacancy.link, operation);
  const target = `${snapshot.sqlName(child)} AS c`;
  const joined = `(${vacancy.keys}) AS g WHERE ${equalities(qualified("c", from), departed(vacancy.link))}`;
  if (!(await firstHeld(transaction, vacancy))) return;
  const columns = [...(values?.keys() ?? [])];
  await out.writing(child, columns);

  const held = referencedColumns(snapshot, child);
  if (held.some((column) => !values || values.has(column))) {
    const pairs = held.map((column, index) => {
      const old = `c.${columnName(column)}`;
      return `${old} AS old_${index}, CAST(${values?.get(column) ?? old} AS ${column.type.duckdb}) AS new_${index}`;
    });
    const transition = await transaction.scratchTable(`SELECT ${pairs.join(", ")} FROM ${target}, ${joined}`);
    out.departures.push({
      table: child,
      operation: values ? "update" : "delete",
      transition,
      paired: values !== undefined,
    });
  }
  const assignments = values && [...values].map(([column, value]) => `${columnName(column)} = ${value}`).join(", ");
  const sql = assignments
    ? `UPDATE ${target} SET ${assignments} FROM ${joined}`
    : `DELETE FROM ${target} USING ${joined}`;
  const change = { table: child, columns, rows: { sql: `SELECT c.rowid FROM ${target}, ${joined}` } };
  await changeRows(transaction, [change], () => connection.run(sql));
}

/** What the children's columns become, or nothing if the children go. */
function newValues({ key, child, from }: Link, operation: Departure["operation"]): Map<ColumnDef, string> | undefined {
  const action = operation === "update" ? key.onUpdate : key.onDelete;
  if (action === "c")
    return operation === "update" ? new Map(from.map((column, index) => [column, `g.n${index}`])) : undefined;
  const columns = operation !== "update" && key.onDeleteColumns ? columnsAt(child, key.onDeleteColumns) : from;
  return new Map(columns.map((column) => [column, (action === "d" && columnDefaultSql(column)) || "NULL"]));
}
