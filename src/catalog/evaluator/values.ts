/** The evaluator's values, and their order. */

import { DuckDBListValue, DuckDBStructValue, type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import type { Datum } from "../../types/index.js";
import type { Cell } from "../live.js";
import { decline } from "./declined.js";
import { isInteger } from "./types.js";

/** An integer is a bigint only where no number holds it, so equal scalars are `===`. A struct lists its members. */
export type Value = Exclude<Cell, undefined | readonly Cell[]> | readonly Value[];

export type Tuple = readonly Value[];

export function integer(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function asList(value: Value | undefined): Tuple {
  return Array.isArray(value) ? value : decline("a value that is no list");
}

/** Reads the cells of a column as DuckDB's scan of it does. */
export function cellReader(type: DuckDBType): (cell: Cell) => Value {
  const read = (convert: (cell: NonNullable<Cell>) => Value) => (cell: Cell) =>
    cell === null || cell === undefined ? null : convert(cell);
  if (isInteger(type)) return read((cell) => (typeof cell === "number" ? cell : integer(BigInt(String(cell)))));
  switch (type.typeId) {
    case Id.BOOLEAN:
      return read(Boolean);
    case Id.VARCHAR:
      return read(String);
    case Id.FLOAT:
      return read((cell) => Math.fround(Number(cell)));
    case Id.LIST: {
      const element = cellReader(type.valueType);
      return read((cell) => (Array.isArray(cell) ? cell.map(element) : decline("a cell that is no list")));
    }
    default:
      return read((cell) => (cell instanceof Date ? cell : Number(cell)));
  }
}

export function fromDatum(datum: Datum): Value {
  if (datum === null || typeof datum !== "object") return typeof datum === "bigint" ? integer(datum) : datum;
  if (datum instanceof DuckDBListValue) return datum.items.map(fromDatum);
  if (datum instanceof DuckDBStructValue) return Object.values(datum.entries).map(fromDatum);
  return decline("a value of another type");
}

/** For two values of one type that `isOrdered`, neither of them NULL. */
export function compare(a: Value, b: Value): number {
  if (a === null || b === null) return decline("a comparison of lists that hold NULL");
  if (typeof a === "string" && typeof b === "string") return compareText(a, b);
  if (!Array.isArray(a) || !Array.isArray(b)) return a < b ? -1 : a > b ? 1 : 0;
  for (let index = 0; index < a.length && index < b.length; index++) {
    const order = compare(a[index], b[index]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** By code point, as UTF-8 sorts. JavaScript's own order differs past U+D7FF. */
function compareText(a: string, b: string): number {
  let index = 0;
  while (index < a.length && a.charCodeAt(index) === b.charCodeAt(index)) index++;
  return (a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1);
}

export function equal(a: Value, b: Value): boolean {
  return a === b || (Array.isArray(a) && compare(a, b) === 0);
}

/** The same for two tuples just when they are not distinct. */
export function keyOf(values: Tuple): string {
  return JSON.stringify(values, (_, value) => (typeof value === "bigint" ? { integer: String(value) } : value));
}

/** The first item for each key. */
export function distinctBy<Item>(items: readonly Item[], key: (item: Item) => Tuple): Item[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(keyOf(key(item))).size);
}
