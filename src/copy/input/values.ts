import { DuckDBListValue } from "@duckdb/node-api";
import { fit } from "../../types/fit.js";
import {
  type Datum,
  DEFAULT_FORMAT_SETTINGS,
  type FormatSettings,
  formatText,
  parseBinary,
  parseText,
  type TypedDatum,
  type ValueType,
} from "../../types/index.js";
import { fedType } from "./feed.js";

/** Reads a field that the kernel declined: its text, or its bytes in the binary format. */
export type ValueReader = (field: string | Buffer) => Datum;

const WITH_NANOSECONDS = /^(\d{4}-\d\d-\d\d[ T])?\d\d:\d\d:\d\d\.\d{7,9}$/;
/** Short texts repeat (labels, dates in a local spelling), and an input function takes microseconds. */
const REMEMBERED_LENGTH = 32;
const REMEMBERED_VALUES = 4096;

export function valueReader(type: ValueType, settings: FormatSettings): ValueReader {
  const known = new Map<string, Datum>();
  return (field) => {
    if (typeof field !== "string") return handedOver(parseBinary(field, type, settings), type);
    const remembered = field.length <= REMEMBERED_LENGTH ? known.get(field) : undefined;
    if (remembered !== undefined) return remembered;
    const value = parseText(field, type, settings);
    // PostgreSQL's input function would round these digits away.
    const datum = type.duckdb.endsWith("_NS") && WITH_NANOSECONDS.test(field) ? field : handedOver(value, type);
    if (field.length <= REMEMBERED_LENGTH && known.size < REMEMBERED_VALUES) known.set(field, datum);
    return datum;
  };
}

/** The value as `fedType` holds it. */
function handedOver(value: TypedDatum, type: ValueType): Datum {
  const datum = fit(value, type);
  const scalar = type.element ?? type;
  if (!scalar.native || fedType(scalar).duckdb !== "VARCHAR") return datum;
  const asText = (item: Datum): Datum => {
    if (item instanceof DuckDBListValue) return new DuckDBListValue(item.items.map(asText));
    return item === null ? null : formatText(item, value.type.element ?? value.type, DEFAULT_FORMAT_SETTINGS);
  };
  return asText(datum);
}
