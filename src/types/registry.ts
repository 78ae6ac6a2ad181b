import { quoteName } from "../quote.js";
import { TYPE_RECORDS, type TypeName, type TypeRecord } from "./builtin-types.js";
import { type DecimalShape, type Field, MAX_DECIMAL_WIDTH, type PgType, type ValueType } from "./model.js";
import { RANGE_SUBTYPES, type RangeName } from "./range-layout.js";

/** How a numeric without a declared precision is held. */
const FLOATING_DECIMAL: DecimalShape = { width: MAX_DECIMAL_WIDTH, scale: 18, floating: true };

const records: ReadonlyMap<string, TypeRecord> = new Map(Object.entries(TYPE_RECORDS));
const recordsByOid = new Map([...records.values()].map((record) => [record.oid, record]));
const arrayTypes = new WeakMap<PgType, PgType>();

function baseType(name: string, record: TypeRecord): ValueType {
  const { oid, arrayOid, category, length, sqlName = name, preferred = false, duckdb = "VARCHAR" } = record;
  return { pg: { oid, name, sqlName, category, preferred, length, arrayOid }, typmod: -1, duckdb };
}

const base = Object.fromEntries([...records].map(([name, record]) => [name, baseType(name, record)])) as Record<
  TypeName,
  ValueType
>;

/** The built-in types, by `pg_type.typname`. */
export const T: Readonly<Record<TypeName, ValueType>> = {
  ...base,
  numeric: { ...base.numeric, decimal: FLOATING_DECIMAL },
  int2vector: { ...base.int2vector, element: base.int2, dimensions: 1 },
  oidvector: { ...base.oidvector, element: base.oid, dimensions: 1 },
};

/** Every built-in type and array type: the rows of `pg_type`. */
export const builtinTypes: readonly ValueType[] = Object.values(T).flatMap((type) =>
  type.pg.arrayOid === 0 ? [type] : [type, wrapInArray(type, 1)],
);

const byName = new Map(builtinTypes.map((type) => [type.pg.name, type]));
const byOid = new Map(builtinTypes.map((type) => [type.pg.oid, type]));

export function builtinType(name: string): ValueType | undefined {
  return byName.get(name);
}

export function builtinTypeByOid(oid: number): ValueType | undefined {
  return byOid.get(oid);
}

export function typeRecord(type: ValueType): TypeRecord | undefined {
  return recordsByOid.get(type.pg.oid);
}

/** False for a type that is only listed in the catalog, such as `point` or `xml`, and for arrays of one. */
export function isSupported(type: ValueType): boolean {
  const record = typeRecord(type.element ?? type);
  return record === undefined || record.duckdb !== undefined;
}

/** The type of a range's bounds. Undefined for any other type. */
export function subtypeOf({ pg }: ValueType): ValueType | undefined {
  return pg.category === "R" && Object.hasOwn(RANGE_SUBTYPES, pg.name)
    ? T[RANGE_SUBTYPES[pg.name as RangeName]]
    : undefined;
}

/** int2vector and oidvector: lists that print with spaces and count from 0. */
export function isVector(type: ValueType): boolean {
  return type.pg.oid === T.int2vector.pg.oid || type.pg.oid === T.oidvector.pg.oid;
}

/** An array of arrays is one array with more dimensions. An array of `unknown` is an array of text. */
export function arrayOf(element: ValueType, dimensions = 1): ValueType {
  if (element.element && !isVector(element)) return arrayOf(element.element, dimensions + (element.dimensions ?? 1));
  return wrapInArray(element.pg.oid === T.unknown.pg.oid ? T.text : element, dimensions);
}

function wrapInArray(element: ValueType, dimensions: number): ValueType {
  const duckdb = element.duckdb + "[]".repeat(dimensions);
  const type = { pg: arrayPgType(element.pg), typmod: element.typmod, duckdb, element, dimensions };
  return element.native ? { ...type, native: true } : type;
}

function arrayPgType(element: PgType): PgType {
  const type = arrayTypes.get(element) ?? {
    oid: element.arrayOid,
    name: `_${element.name}`,
    sqlName: `${element.sqlName}[]`,
    category: element.name === "record" ? "P" : "A",
    preferred: false,
    length: -1,
    arrayOid: 0,
  };
  arrayTypes.set(element, type);
  return type;
}

export function decimalOf(decimal: DecimalShape): ValueType {
  return { pg: T.numeric.pg, typmod: -1, duckdb: `DECIMAL(${decimal.width},${decimal.scale})`, decimal };
}

/** The type with its value held as its own text: a numeric that no DECIMAL holds, the name of a regclass. */
export function heldAsText(type: ValueType): ValueType {
  return { pg: type.pg, typmod: type.typmod, duckdb: "VARCHAR", native: true };
}

/** The STRUCT member that holds a record's field, counted from 0. */
export function memberName(index: number): string {
  return `f${index + 1}`;
}

export function recordOf(fields: readonly Field[]): ValueType {
  const members = fields.map((field, index) => `${memberName(index)} ${field.type.duckdb}`);
  return { ...T.record, duckdb: `STRUCT(${members.join(", ")})`, fields };
}

export interface EnumDefinition {
  readonly oid: number;
  readonly arrayOid: number;
  readonly name: string;
  readonly labels: readonly string[];
  readonly duckdb: string;
  /** Where it must be qualified, or is a keyword. */
  readonly sqlName?: string;
}

export function enumOf({ oid, arrayOid, name, labels, duckdb, sqlName }: EnumDefinition): ValueType {
  const spelled = sqlName ?? spelling(name);
  return {
    pg: { oid, name, sqlName: spelled, category: "E", preferred: false, length: 4, arrayOid, labels },
    typmod: -1,
    duckdb,
  };
}

function spelling(name: string): string {
  return /^[a-z_][a-z0-9_$]*$/.test(name) ? name : quoteName(name);
}

export interface CompositeDefinition {
  readonly oid: number;
  readonly arrayOid: number;
  readonly name: string;
  readonly fields: readonly Field[];
}

/** A record with a name and an OID of its own. */
export function compositeOf({ oid, arrayOid, name, fields }: CompositeDefinition): ValueType {
  return {
    ...recordOf(fields),
    pg: { oid, name, sqlName: spelling(name), category: "C", preferred: false, length: -1, arrayOid },
  };
}

export function isComposite({ pg }: ValueType): boolean {
  return pg.category === "C";
}

/** The type's OID in the catalog, where a domain is not its base type. */
export function declaredOid({ pg, domain, element }: ValueType): number {
  return domain?.oid ?? element?.domain?.arrayOid ?? pg.oid;
}

/** The OID of the enum, domain or composite type that a type is, or is an array of. */
export function userTypeOid(type: ValueType): number | undefined {
  if (type.domain) return type.domain.oid;
  if (type.element) return userTypeOid(type.element);
  return type.pg.labels || isComposite(type) ? type.pg.oid : undefined;
}

export function withoutDomain(type: ValueType): ValueType {
  const { domain, element } = type;
  return domain || element?.domain ? { ...type, domain: undefined, element: element && withoutDomain(element) } : type;
}
