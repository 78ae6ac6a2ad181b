import { type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import { fromDuckDb, toDuckDb, withMemberNames } from "../duckdb-types.js";
import { encodeText, needsConversion } from "../encodings.js";
import type { Datum } from "../model.js";
import { isVector } from "../registry.js";
import { codecOf, formatBinary, formatText, parseText } from "../values.js";
import { type Cells, type Column, datumReader, isNull, type QuickCells, type Slice, writeBytes } from "./cells.js";
import { type LoadCells, listBinary, listText } from "./list-cells.js";
import {
  bigEndian,
  boolText,
  exactText,
  float4Text,
  float8Text,
  numericBinary,
  unsignedText,
  uuidBinary,
  uuidText,
} from "./number-cells.js";
import { byteaHex, jsonbBinary, paddedText, rawBytes } from "./string-cells.js";
import { dateBinary, dateText, timestampBinary, timestampText, timestamptzText, timeText } from "./time-cells.js";

/** The DuckDB types that it reads, then the writers of the text and binary formats. */
type Quick = readonly [held: readonly Id[], text: QuickCells, binary: QuickCells];

const STRING: Quick = [[Id.VARCHAR], rawBytes, rawBytes];

/** By type name. Whatever is missing here goes through its codec, with the same result. */
const QUICK: Readonly<Record<string, Quick>> = {
  bool: [[Id.BOOLEAN], boolText, bigEndian],
  int2: [[Id.SMALLINT], exactText, bigEndian],
  int4: [[Id.INTEGER], exactText, bigEndian],
  int8: [[Id.BIGINT], exactText, bigEndian],
  oid: [[Id.UINTEGER], unsignedText, bigEndian],
  numeric: [[Id.DECIMAL, Id.HUGEINT, Id.BIGINT, Id.INTEGER], exactText, numericBinary],
  float4: [[Id.FLOAT], float4Text, bigEndian],
  float8: [[Id.DOUBLE], float8Text, bigEndian],
  uuid: [[Id.UUID], uuidText, uuidBinary],
  date: [[Id.DATE], dateText, dateBinary],
  time: [[Id.TIME], timeText, bigEndian],
  timestamp: [[Id.TIMESTAMP], timestampText, timestampBinary],
  timestamptz: [[Id.TIMESTAMP_TZ], timestamptzText, timestampBinary],
  bytea: [[Id.BLOB], byteaHex, rawBytes],
  bpchar: [[Id.VARCHAR], paddedText, paddedText],
  jsonb: [[Id.VARCHAR], rawBytes, jsonbBinary],
  json: STRING,
  text: STRING,
  varchar: STRING,
  name: STRING,
};

function quickCells({ type, actual, format, settings }: Column): QuickCells | undefined {
  const [held, text, binary] = (type.pg.labels ? undefined : QUICK[type.pg.name]) ?? [];
  if (!held?.includes(actual.typeId) || type.decimal?.quotient !== undefined) return undefined;
  if (actual.typeId === Id.VARCHAR && needsConversion(settings.clientEncoding)) return undefined;
  if (format === 1) return binary;
  const styled =
    (type.pg.category === "D" && settings.dateStyle !== "ISO") ||
    (actual.typeId === Id.BLOB && settings.byteaOutput !== "hex");
  return styled ? undefined : text;
}

/** Picks, once for a result, how a column's values become bytes. */
export function chooseCells(column: Column): LoadCells {
  const { type, actual, format } = column;
  const general = generalCells(column);
  const quick = quickCells(column);
  if (quick) {
    return (slice) => {
      const read = datumReader(slice, actual);
      return quick(slice, column, (out, at, row) => writeBytes(out, at, general.encode(read(row))));
    };
  }
  if (type.element && type.dimensions === 1 && !isVector(type) && actual.typeId === Id.LIST) {
    const { element } = type;
    const loadElements = chooseCells({ ...column, type: element, actual: actual.valueType });
    return (slice) =>
      (format === 1 ? listBinary(slice, loadElements, element) : listText(slice, loadElements)) ?? general.load(slice);
  }
  return general.load;
}

const NO_BYTES = new Uint8Array(0);

function generalCells(column: Column): { encode(datum: Datum): Uint8Array; load: LoadCells } {
  let encoder: ((datum: Datum) => Uint8Array) | undefined;
  const encode = (datum: Datum) => {
    encoder ??= datumEncoder(column);
    return encoder(datum);
  };
  const load = (slice: Slice): Cells => {
    const { start, end, validity } = slice;
    const read = datumReader(slice, withMemberNames(column.actual));
    const values = Array.from({ length: end - start }, (_, index) =>
      isNull(validity, start + index) ? NO_BYTES : encode(read(start + index)),
    );
    return {
      bound: values.reduce((longest, value) => Math.max(longest, value.length), 0),
      write: (out, at, row) => writeBytes(out, at, values[row - start] ?? NO_BYTES),
    };
  };
  return { encode, load };
}

function datumEncoder({ type, actual, format, settings }: Column): (datum: Datum) => Uint8Array {
  if (sameValues(toDuckDb(type), actual)) {
    const codec = codecOf(type);
    if (format === 1) return (datum) => codec.send(datum, type, settings);
    return (datum) => encodeText(codec.format(datum, type, settings), settings.clientEncoding);
  }
  // The client was told one type and DuckDB gave another: the value goes through text, and fits or fails.
  const held = fromDuckDb(actual);
  return (datum) => {
    const value = parseText(formatText(datum, held, settings), type, settings);
    if (format === 1) return formatBinary(value.datum, value.type, settings);
    return encodeText(formatText(value.datum, value.type, settings), settings.clientEncoding);
  };
}

/** Whether the client library gives the same kind of value for both. */
function sameValues(expected: DuckDBType, actual: DuckDBType): boolean {
  if (expected.typeId === Id.LIST && actual.typeId === Id.LIST) return sameValues(expected.valueType, actual.valueType);
  const kind = ({ typeId }: DuckDBType) => (typeId === Id.ENUM ? Id.VARCHAR : typeId);
  return kind(expected) === kind(actual);
}
