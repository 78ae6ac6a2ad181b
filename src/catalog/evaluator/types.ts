/** DuckDB's rules for types, as far as the catalog needs them. */

import {
  BIGINT,
  BOOLEAN,
  type DuckDBType,
  DuckDBVarCharType,
  FLOAT,
  DuckDBTypeId as Id,
  INTEGER,
  INTERVAL,
  LIST,
  SMALLINT,
  TIMESTAMPTZ,
  TINYINT,
  UINTEGER,
  VARCHAR,
} from "@duckdb/node-api";
import { decline } from "./declined.js";
import type { TypeNode } from "./syntax.js";

interface IntegerType {
  readonly type: DuckDBType;
  readonly bits: number;
  readonly least: number;
  /** The first value that is too great. */
  readonly limit: number;
}

const signed = (type: DuckDBType, bits: number) => ({ type, bits, least: -(2 ** (bits - 1)), limit: 2 ** (bits - 1) });

/** The narrowest first. */
const INTEGER_TYPES: readonly IntegerType[] = [
  signed(TINYINT, 8),
  signed(SMALLINT, 16),
  signed(INTEGER, 32),
  { type: UINTEGER, bits: 32, least: 0, limit: 2 ** 32 },
  signed(BIGINT, 64),
];
const INTEGERS = new Map(INTEGER_TYPES.map((each) => [each.type.typeId, each]));

export const JSON_TEXT = DuckDBVarCharType.create("JSON");

/** Times and intervals are only passed on. */
const NAMED_TYPES = new Map<string, DuckDBType>([
  ...Object.entries({ BIGINT, BOOLEAN, FLOAT, INTEGER, INTERVAL, SMALLINT, TINYINT, UINTEGER, VARCHAR }),
  ["TIMESTAMP WITH TIME ZONE", TIMESTAMPTZ],
]);

export function namedType({ id, type_info }: TypeNode): DuckDBType {
  if (id === "LIST" && type_info?.child_type) return LIST(namedType(type_info.child_type));
  if (id === "UNBOUND" && type_info?.name === "JSON") return JSON_TEXT;
  return (type_info ? undefined : NAMED_TYPES.get(id)) ?? decline(`the type ${id}`);
}

export const isNull = (type: DuckDBType) => type.typeId === Id.SQLNULL;
export const isInteger = (type: DuckDBType) => INTEGERS.has(type.typeId);
export const isText = (type: DuckDBType) => type.typeId === Id.VARCHAR && type.alias === undefined;

export function isScalar(type: DuckDBType): boolean {
  return isText(type) || isInteger(type) || type.typeId === Id.BOOLEAN || isNull(type);
}

/** Scalars, and lists and structs of them. */
export function isPlain(type: DuckDBType): boolean {
  if (type.typeId === Id.STRUCT) return type.entryTypes.every(isPlain);
  return type.typeId === Id.LIST ? isPlain(type.valueType) : isScalar(type);
}

/** Whether the evaluator can compare its values. */
export function isOrdered(type: DuckDBType): boolean {
  return type.typeId === Id.LIST ? isOrdered(type.valueType) : isScalar(type) || type.typeId === Id.FLOAT;
}

export function integerType(type: DuckDBType): IntegerType {
  return INTEGERS.get(type.typeId) ?? decline(`${type} for an integer`);
}

export function holds({ least, limit }: IntegerType, value: number | bigint): boolean {
  return value >= least && value < limit;
}

export function sameType(a: DuckDBType, b: DuckDBType): boolean {
  return a === b || (a.typeId === b.typeId && a.alias === b.alias && a.toString() === b.toString());
}

/** A type that holds the values of both as they are. DuckDB converts between more types than these. */
export function wider(a: DuckDBType, b: DuckDBType): DuckDBType {
  if (isNull(a) || isNull(b)) return isNull(a) ? b : a;
  if (a.typeId === Id.LIST && b.typeId === Id.LIST) return LIST(wider(a.valueType, b.valueType));
  if (sameType(a, b)) return a;
  const both = [integerType(a), integerType(b)];
  const covers = ({ least, limit }: IntegerType) => both.every((each) => least <= each.least && limit >= each.limit);
  return INTEGER_TYPES.find(covers)?.type ?? BIGINT;
}
