/** The referencing side of a foreign key: each of the child's keys must be in the parent. */

import type { DuckDBListValue, DuckDBStructValue } from "@duckdb/node-api";
import type { ColumnDef, ForeignKeyDef, Snapshot, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import type { Datum } from "../../types/index.js";
import { columnList, columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { MAX_KEYS } from "./history.js";
import { columnsAt, naming, qualified, showKey } from "./rows.js";

/** A foreign key with both its ends. */
export interface Link {
  readonly key: ForeignKeyDef;
  readonly child: TableDef;
  readonly from: readonly ColumnDef[];
  readonly parent: TableDef;
  readonly to: readonly ColumnDef[];
}

export function linkOf(snapshot: Snapshot, child: TableDef, key: ForeignKeyDef): Link {
  const parent = key.referencedTable === child.oid ? child : snapshot.objects.get(key.referencedTable);
  if (parent?.kind !== "table") throw new Error(`foreign key ${key.oid} points at no table`);
  return { key, child, from: columnsAt(child, key.columns), parent, to: columnsAt(parent, key.referencedColumns) };
}

export function equalities(left: readonly string[], right: readonly string[]): string {
  return left.map((value, index) => `${value} = ${right[index]}`).join(" AND ");
}

/** SQL for the hashes of the keys, in the parent's types, to one more than `History` tells apart. */
export function keyHashesSql(values: readonly string[]): string {
  return `max(DISTINCT hash(${values.join(", ")}), ${MAX_KEYS + 1})`;
}

export function hashesOf(list: Datum | undefined): bigint[] {
  return ((list as DuckDBListValue | null)?.items ?? []) as bigint[];
}

export function isDeferred({ deferred }: Transaction, key: ForeignKeyDef): boolean {
  return key.deferrable === true && (deferred.get(key.oid) ?? deferred.get("all") ?? key.initiallyDeferred === true);
}

export interface Scope {
  /** What follows FROM in a query for the child's rows, or for their keys alone. */
  readonly rows: string;
  /** As text, all that those rows have in the key's first column. It lets DuckDB use the parent's index. */
  readonly firstValues?: readonly string[];
  /** The rows were written by this transaction, so their parents must outlive it. */
  readonly written: boolean;
}

/** Throws unless each of the rows has its parent. */
export async function requireParents(transaction: Transaction, link: Link, scope: Scope): Promise<void> {
  const { key, from, parent, to } = link;
  const { snapshot } = transaction;
  const present = from.map((column) => `${columnName(column)} IS NOT NULL`).join(key.matchFull ? " OR " : " AND ");
  const keys = `SELECT DISTINCT ${columnList(from)} FROM (FROM ${scope.rows}) WHERE ${present}`;
  const [first] = to;
  const narrowed = first && scope.firstValues && from[0]?.type.duckdb === first.type.duckdb;
  const wanted = narrowed
    ? ` WHERE ${columnName(first)} IN (${scope.firstValues.map(quoteText).join(", ") || "NULL"})`
    : "";
  const [own, theirs] = [qualified("c", from), qualified("p", to)];
  const fields = own.map((value, index) => `f${index} := ${value}`).join(", ");
  const [[orphan, hashes] = []] = await transaction.connection.rows(
    `SELECT first(struct_pack(${fields})) FILTER (${theirs[0]} IS NULL), ${scope.written ? keyHashesSql(theirs) : "NULL"}
     FROM (${keys}) AS c LEFT JOIN (SELECT ${columnList(to)} FROM ${snapshot.sqlName(parent)}${wanted}) AS p
       ON ${equalities(own, theirs)}`,
  );
  if (orphan) throw missingParent(transaction, link, Object.values((orphan as DuckDBStructValue).entries));
  transaction.writeSet.add("referenced", key, hashesOf(hashes));
}

function missingParent(transaction: Transaction, { key, child, from, parent }: Link, values: readonly Datum[]) {
  const message = `insert or update on table "${child.name}" violates foreign key constraint "${key.name}"`;
  const detail = values.includes(null)
    ? "MATCH FULL does not allow mixing of null and nonnull key values."
    : `Key ${showKey(transaction, from, values)} is not present in table "${parent.name}".`;
  return new PgError(SqlState.foreignKeyViolation, message, { detail, ...naming(child, key) });
}

export function stillReferenced(transaction: Transaction, { key, child, parent, to }: Link, values: readonly Datum[]) {
  return new PgError(
    SqlState.foreignKeyViolation,
    `update or delete on table "${parent.name}" violates foreign key constraint "${key.name}" on table "${child.name}"`,
    {
      detail: `Key ${showKey(transaction, to, values)} is still referenced from table "${child.name}".`,
      ...naming(child, key),
    },
  );
}
