import {
  DuckDBMapValue,
  DuckDBStructValue,
  type DuckDBType,
  DuckDBUnionValue,
  DuckDBVariantValue,
  DuckDBTypeId as Id,
} from "@duckdb/node-api";
import { typeForValue } from "@duckdb/node-api/lib/typeForValue.js";
import { fromDuckDb, toDuckDb } from "../duckdb-types.js";
import { encodeText } from "../encodings.js";
import { quoteJson } from "../json/print.js";
import { type Datum, DEFAULT_FORMAT_SETTINGS, type FormatSettings, type ValueType } from "../model.js";
import { isList } from "./array.js";
import { type Codec, castLiteral } from "./codec.js";
import { json } from "./json.js";

/** DuckDB's STRUCT, MAP, UNION, VARIANT and lists of lists, which go out as json with every digit kept. */
export function nestedJsonCodec(codecOf: (type: ValueType) => Codec): Codec {
  const scalarTypes = new WeakMap<DuckDBType, ValueType>();

  function scalar(datum: Datum, source: DuckDBType, timeZone: string): string {
    const type = scalarTypes.get(source) ?? fromDuckDb(source);
    scalarTypes.set(source, type);
    const text = codecOf(type).format(datum, type, { ...DEFAULT_FORMAT_SETTINGS, timeZone });
    const bare = type.pg.name === "json" || (type.pg.category === "N" && /\d/.test(text));
    return bare ? text : quoteJson(text);
  }

  function print(datum: Datum, source: DuckDBType | undefined, timeZone: string): string {
    if (datum === null || typeof datum === "boolean") return String(datum);
    if (datum instanceof DuckDBVariantValue) return print(datum.value, datum.type, timeZone);
    const type = source === undefined || source.typeId === Id.VARIANT ? typeForValue(datum) : source;
    const object = (members: (readonly [string, Datum, DuckDBType | undefined])[]) =>
      `{${members.map(([key, value, held]) => `${quoteJson(key)}:${print(value, held, timeZone)}`).join(",")}}`;
    if (isList(datum) && (type.typeId === Id.LIST || type.typeId === Id.ARRAY)) {
      return `[${datum.items.map((item) => print(item, type.valueType, timeZone)).join(",")}]`;
    }
    if (datum instanceof DuckDBStructValue && type.typeId === Id.STRUCT) {
      return object(type.entryNames.map((name, index) => [name, datum.entries[name] ?? null, type.entryTypes[index]]));
    }
    if (datum instanceof DuckDBMapValue && type.typeId === Id.MAP) {
      const keyText = (printed: string): string => (printed.startsWith('"') ? JSON.parse(printed) : printed);
      return object(
        datum.entries.map(({ key, value }) => [keyText(print(key, type.keyType, timeZone)), value, type.valueType]),
      );
    }
    if (datum instanceof DuckDBUnionValue && type.typeId === Id.UNION) {
      return object([[datum.tag, datum.value, type.memberTypeForTag(datum.tag)]]);
    }
    return scalar(datum, type, timeZone);
  }

  const format = (datum: Datum, type: ValueType, { timeZone }: FormatSettings) =>
    print(datum, toDuckDb(type), timeZone);
  return {
    ...json,
    format,
    send: (datum, type, settings) => encodeText(format(datum, type, settings), settings.clientEncoding),
    literal(datum, type) {
      const text = format(datum, type, DEFAULT_FORMAT_SETTINGS);
      return `CAST(${castLiteral(text, { ...type, duckdb: "JSON" })} AS ${type.duckdb})`;
    },
  };
}
