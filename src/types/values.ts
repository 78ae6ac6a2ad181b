import type { DuckDBPreparedStatement } from "@duckdb/node-api";
import { PgError, SqlState } from "../errors.js";
import { arrayCodec } from "./codecs/array.js";
import { BinaryReader, type Codec, invalidBinary } from "./codecs/codec.js";
import { nestedJsonCodec } from "./codecs/nested-json.js";
import { rangeCodec } from "./codecs/range.js";
import { recordCodec } from "./codecs/record.js";
import { enumLabel, textual } from "./codecs/strings.js";
import { canonical, toDuckDb } from "./duckdb-types.js";
import type { Datum, FormatSettings, TypedDatum, ValueType } from "./model.js";
import { narrow } from "./narrow.js";
import { isComposite, subtypeOf, T, typeRecord } from "./registry.js";

const unsupported = textual((_text, { pg }) => {
  const message =
    pg.category === "P" ? `cannot accept a value of type ${pg.name}` : `type ${pg.sqlName} is not supported`;
  throw new PgError(SqlState.featureNotSupported, message);
});

const nestedJson = nestedJsonCodec(codecOf);

export function codecOf(type: ValueType): Codec {
  const { pg, element, fields = [] } = type;
  if (element) return arrayCodec(element, codecOf(element));
  if (pg.labels) return enumLabel;
  const subtype = subtypeOf(type);
  if (subtype) return rangeCodec(subtype, codecOf(subtype));
  if (pg.oid === T.record.pg.oid || isComposite(type))
    return recordCodec(fields.map(({ type }) => ({ type, codec: codecOf(type) })));
  if (pg.oid === T.json.pg.oid && type.source) return nestedJson;
  return typeRecord(type)?.codec ?? unsupported;
}

/** PostgreSQL's input function. It does not apply a declared length or precision, except an interval's. */
export function parseText(text: string, type: ValueType, settings: FormatSettings): TypedDatum {
  const target = canonical(type);
  return narrow(codecOf(target).parse(text, target, settings), target);
}

/** PostgreSQL's receive function. */
export function parseBinary(bytes: Uint8Array, type: ValueType, settings: FormatSettings): TypedDatum {
  const target = canonical(type);
  const reader = new BinaryReader(bytes);
  const datum = codecOf(target).receive(reader, target, settings);
  if (reader.remaining > 0) throw invalidBinary("incorrect binary data format");
  return narrow(datum, target);
}

/** PostgreSQL's output function, for a value that is not NULL. */
export function formatText(datum: Datum, type: ValueType, settings: FormatSettings): string {
  return codecOf(type).format(datum, type, settings);
}

/** PostgreSQL's send function, for a value that is not NULL. */
export function formatBinary(datum: Datum, type: ValueType, settings: FormatSettings): Uint8Array {
  return codecOf(type).send(datum, type, settings);
}

/** Whether the text, read as that type, names the moment of reading. */
export function isMomentary(text: string, type: ValueType): boolean {
  const inner = type.element ?? type;
  return (subtypeOf(inner) ?? inner).pg.category === "D" && /now|today|tomorrow|yesterday/i.test(text);
}

/** DuckDB SQL of exactly `type.duckdb`, safe as an operand. */
export function literalSql({ datum, type }: TypedDatum): string {
  return datum === null ? `CAST(NULL AS ${type.duckdb})` : codecOf(type).literal(datum, type);
}

/** Text is bound as VARCHAR also for JSON and enums: the statement's own cast checks it. */
export function bindDatum(prepared: DuckDBPreparedStatement, index: number, { datum, type }: TypedDatum): void {
  if (datum === null) prepared.bindNull(index);
  else if (typeof datum === "string") prepared.bindVarchar(index, datum);
  else prepared.bindValue(index, datum, toDuckDb(type));
}
