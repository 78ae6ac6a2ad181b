import type { DuckDBPreparedStatement } from "@duckdb/node-api";
import { BinaryReader, type Codec } from "./codecs/codec.js";
import { text } from "./codecs/index.js";
import type { Datum, FormatSettings, TypedDatum, ValueType } from "./model.js";
import { typeRecord } from "./registry.js";

function codecOf(type: ValueType): Codec {
  return typeRecord(type)?.codec ?? text;
}

export function parseText(input: string, type: ValueType, settings: FormatSettings): TypedDatum {
  return { datum: codecOf(type).parse(input, type, settings), type };
}

export function parseBinary(bytes: Uint8Array, type: ValueType, settings: FormatSettings): TypedDatum {
  return { datum: codecOf(type).receive(new BinaryReader(bytes), type, settings), type };
}

export function formatText(datum: Datum, type: ValueType, settings: FormatSettings): string {
  return codecOf(type).format(datum, type, settings);
}

export function formatBinary(datum: Datum, type: ValueType, settings: FormatSettings): Uint8Array {
  return codecOf(type).send(datum, type, settings);
}

export function literalSql({ datum, type }: TypedDatum): string {
  return datum === null ? `CAST(NULL AS ${type.duckdb})` : codecOf(type).literal(datum, type);
}

export function bindDatum(prepared: DuckDBPreparedStatement, index: number, { datum }: TypedDatum): void {
  prepared.bindValue(index, datum);
}
