import * as duckdb from "@duckdb/node-api";
import { type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import { quoteName, quoteText } from "../quote.js";
import { MONEY } from "./codecs/money.js";
import { MAX_DECIMAL_WIDTH, type ValueType } from "./model.js";
import { arrayOf, builtinTypeByOid, decimalOf, memberName, subtypeOf, T } from "./registry.js";
import { withTypmod } from "./typmod.js";

/** DuckDB's types that are the usual form of a PostgreSQL type. */
const SHARED: readonly (readonly [DuckDBType, ValueType])[] = [
  [duckdb.BOOLEAN, T.bool],
  [duckdb.SMALLINT, T.int2],
  [duckdb.INTEGER, T.int4],
  [duckdb.BIGINT, T.int8],
  [duckdb.FLOAT, T.float4],
  [duckdb.DOUBLE, T.float8],
  [duckdb.VARCHAR, T.text],
  [duckdb.BLOB, T.bytea],
  [duckdb.DATE, T.date],
  [duckdb.TIME, T.time],
  [duckdb.TIMETZ, T.timetz],
  [duckdb.TIMESTAMP, T.timestamp],
  [duckdb.TIMESTAMPTZ, T.timestamptz],
  [duckdb.INTERVAL, T.interval],
  [duckdb.UUID, T.uuid],
  [duckdb.BIT, T.varbit],
];

/** DuckDB's own scalar types, each with a PostgreSQL type that shows all its values. The rest go out as json. */
const NATIVE: readonly (readonly [DuckDBType, ValueType])[] = [
  [duckdb.TINYINT, T.int2],
  [duckdb.UTINYINT, T.int2],
  [duckdb.USMALLINT, T.int4],
  [duckdb.UINTEGER, T.int8],
  [duckdb.UBIGINT, T.numeric],
  [duckdb.HUGEINT, T.numeric],
  [duckdb.UHUGEINT, T.numeric],
  [duckdb.BIGNUM, T.numeric],
  [duckdb.TIMESTAMP_S, T.timestamp],
  [duckdb.TIMESTAMP_MS, T.timestamp],
  [duckdb.TIMESTAMP_NS, T.timestamp],
  [duckdb.TIME_NS, T.time],
  [duckdb.GEOMETRY, T.bytea],
  [duckdb.SQLNULL, T.text],
];

const UBIGINT_DIGITS = 20;
const sharedById = new Map(SHARED.map(([source, type]) => [source.typeId, type]));
const nativeById = new Map(NATIVE.map(([source, type]) => [source.typeId, type]));
const sourcesBySql = new Map<string, DuckDBType>([
  ...[...SHARED, ...NATIVE].map(([source]) => [sqlOf(source), source] as const),
  [T.money.duckdb, duckdb.DECIMAL(MONEY.width, MONEY.scale)],
  ["JSON", duckdb.DuckDBVarCharType.create("JSON")],
]);

/** What a client is told of a column that DuckDB's binder typed. */
export function fromDuckDb(source: DuckDBType): ValueType {
  switch (source.typeId) {
    case Id.VARCHAR:
      return source.alias === "JSON" ? T.json : T.text;
    case Id.DECIMAL:
      return withTypmod(T.numeric, [source.width, source.scale]);
    case Id.ENUM:
      return native(T.text, source);
    case Id.LIST:
    case Id.ARRAY: {
      const element = fromDuckDb(source.valueType);
      // A list of lists can be ragged, which no array is.
      if (element.element || (element.native && element.pg === T.json.pg)) return native(T.json, source);
      const array = arrayOf(element);
      return source.typeId === Id.LIST ? array : { ...array, ...native(array, source) };
    }
    case Id.STRUCT: {
      const fields = source.entryTypes.map((type, index) => ({
        name: source.entryNames[index] ?? "",
        type: fromDuckDb(type),
      }));
      return { ...native(T.json, source), fields };
    }
    default:
      return sharedById.get(source.typeId) ?? native(nativeById.get(source.typeId) ?? T.json, source);
  }
}

function native(type: ValueType, source: DuckDBType): ValueType {
  return { pg: type.pg, typmod: type.typmod, duckdb: sqlOf(source), native: true, source: withMemberNames(source) };
}

/** The members of `row(1, 2)` have no names, and the client library would keep only the last of them. */
export function withMemberNames(source: DuckDBType): DuckDBType {
  switch (source.typeId) {
    case Id.LIST:
      return duckdb.LIST(withMemberNames(source.valueType));
    case Id.ARRAY:
      return duckdb.ARRAY(withMemberNames(source.valueType), source.length);
    case Id.MAP:
      return duckdb.MAP(withMemberNames(source.keyType), withMemberNames(source.valueType));
    case Id.STRUCT: {
      const names = source.entryNames.map((name, index) => name || memberName(index));
      return new duckdb.DuckDBStructType(names, source.entryTypes.map(withMemberNames));
    }
    default:
      return source;
  }
}

/** The usual form of a native type, which `CAST(x AS result.duckdb)` reaches. */
export function canonical(type: ValueType): ValueType {
  if (!type.native) return type;
  if (type.element) return arrayOf(canonical(type.element), type.dimensions);
  if (type.pg.oid === T.numeric.pg.oid && type.duckdb !== "VARCHAR") {
    return decimalOf({
      width: type.duckdb === "UBIGINT" ? UBIGINT_DIGITS : MAX_DECIMAL_WIDTH,
      scale: 0,
      floating: false,
    });
  }
  return builtinTypeByOid(type.pg.oid) ?? T.text;
}

/** `type.duckdb` as the client library's object. */
export function toDuckDb(type: ValueType): DuckDBType {
  const known = type.source ?? sourcesBySql.get(type.duckdb);
  if (known) return known;
  if (type.decimal) return duckdb.DECIMAL(type.decimal.width, type.decimal.scale);
  if (type.pg.labels) return duckdb.ENUM(type.pg.labels);
  if (type.element) {
    let list = toDuckDb(type.element);
    for (let depth = type.dimensions ?? 1; depth > 0; depth--) list = duckdb.LIST(list);
    return list;
  }
  const subtype = subtypeOf(type);
  if (subtype) {
    const bound = duckdb.STRUCT({
      rank: duckdb.TINYINT,
      value: toDuckDb(subtype),
      nudge: duckdb.TINYINT,
      scale: duckdb.TINYINT,
    });
    return duckdb.STRUCT({ filled: duckdb.BOOLEAN, lower: bound, upper: bound });
  }
  const members = (type.fields ?? []).map((field, index) => [memberName(index), toDuckDb(field.type)]);
  return duckdb.STRUCT(Object.fromEntries(members));
}

/** The library's own `toString` drops the JSON alias, and spells some types as `T` does not. */
function sqlOf(source: DuckDBType): string {
  switch (source.typeId) {
    case Id.VARCHAR:
      return source.alias === "JSON" ? "JSON" : "VARCHAR";
    case Id.TIME_TZ:
      return "TIMETZ";
    case Id.TIMESTAMP_TZ:
      return "TIMESTAMPTZ";
    case Id.SQLNULL:
      return '"NULL"';
    case Id.ENUM:
      return `ENUM(${source.values.map(quoteText).join(", ")})`;
    case Id.LIST:
      return `${sqlOf(source.valueType)}[]`;
    case Id.ARRAY:
      return `${sqlOf(source.valueType)}[${source.length}]`;
    case Id.MAP:
      return `MAP(${sqlOf(source.keyType)}, ${sqlOf(source.valueType)})`;
    case Id.STRUCT:
      return `STRUCT(${membersSql(source.entryNames, source.entryTypes)})`;
    case Id.UNION:
      return `UNION(${membersSql(source.memberTags, source.memberTypes)})`;
    default:
      return source.toString();
  }
}

function membersSql(names: readonly string[], types: readonly DuckDBType[]): string {
  return types.map((type, index) => `${quoteName(names[index] || memberName(index))} ${sqlOf(type)}`).join(", ");
}
