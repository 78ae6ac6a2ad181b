import { type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import { timeZone } from "../datetime/time-zone.js";
import { fromDuckDb, toDuckDb, withMemberNames } from "../duckdb-types.js";
import { encodeText, needsConversion } from "../encodings.js";
import { type Datum, type FormatSettings, TYPMOD_HEADER, type ValueType, type WireFormat } from "../model.js";
import { isVector } from "../registry.js";
import { codecOf, formatBinary, formatText, parseText } from "../values.js";
import { Kind, SHORT_SCALE } from "./kinds.js";
import { quotingTable } from "./layouts.js";
import { type Load, loadFixed, loadLabels, loadLists, loadStrings, loadWritten } from "./load.js";
import { datumReader, type Slice, sizeOf, WIDE_BYTES } from "./vectors.js";

/** What is fixed for one column of one result. */
export interface Column {
  readonly type: ValueType;
  /** The type that DuckDB's vectors have. */
  readonly actual: DuckDBType;
  readonly format: WireFormat;
  readonly settings: FormatSettings;
}

/** The DuckDB types that the kernel reads for it, then how it writes the text and the binary format. */
type Quick = readonly [held: readonly Id[], text: Kind, binary: Kind];

const STRING: Quick = [[Id.VARCHAR], Kind.Bytes, Kind.Bytes];

/** By type name. Whatever is missing here goes through its codec, with the same result. */
const QUICK: Readonly<Record<string, Quick>> = {
  bool: [[Id.BOOLEAN], Kind.BoolText, Kind.BigEndian],
  int2: [[Id.SMALLINT], Kind.ExactText, Kind.BigEndian],
  int4: [[Id.INTEGER], Kind.ExactText, Kind.BigEndian],
  int8: [[Id.BIGINT], Kind.ExactText, Kind.BigEndian],
  oid: [[Id.UINTEGER], Kind.UnsignedText, Kind.BigEndian],
  numeric: [[Id.DECIMAL, Id.HUGEINT, Id.BIGINT, Id.INTEGER], Kind.ExactText, Kind.NumericBinary],
  float4: [[Id.FLOAT], Kind.FloatText, Kind.BigEndian],
  float8: [[Id.DOUBLE], Kind.FloatText, Kind.BigEndian],
  uuid: [[Id.UUID], Kind.UuidText, Kind.UuidBinary],
  date: [[Id.DATE], Kind.DateText, Kind.DateBinary],
  time: [[Id.TIME], Kind.TimeText, Kind.BigEndian],
  timestamp: [[Id.TIMESTAMP], Kind.TimestampText, Kind.TimestampBinary],
  timestamptz: [[Id.TIMESTAMP_TZ], Kind.TimestamptzText, Kind.TimestampBinary],
  interval: [[Id.INTERVAL], Kind.IntervalText, Kind.IntervalBinary],
  bytea: [[Id.BLOB], Kind.ByteaHex, Kind.Bytes],
  bpchar: [[Id.VARCHAR], Kind.PaddedText, Kind.PaddedText],
  jsonb: [[Id.VARCHAR], Kind.Bytes, Kind.JsonbBinary],
  json: STRING,
  text: STRING,
  varchar: STRING,
  name: STRING,
};

function kindOf({ type, actual, format, settings }: Column): Kind | undefined {
  const [held, text, binary] = (type.pg.labels ? undefined : QUICK[type.pg.name]) ?? [];
  if (!held?.includes(actual.typeId) || type.decimal?.quotient !== undefined) return undefined;
  if (actual.typeId === Id.VARCHAR && needsConversion(settings.clientEncoding)) return undefined;
  if (format === 1) return binary;
  const styled =
    (type.pg.category === "D" && settings.dateStyle !== "ISO") ||
    (text === Kind.IntervalText && settings.intervalStyle !== "postgres") ||
    (text === Kind.ByteaHex && settings.byteaOutput !== "hex") ||
    (text === Kind.FloatText && settings.extraFloatDigits <= 0);
  return styled ? undefined : text;
}

const ELEMENT_QUOTING = quotingTable({
  special: '{},"\\ \t\n\v\f\r',
  escapes: { '"': '"', "\\": "\\" },
  escape: "\\",
  quote: '"',
});

/** Picks, once for a result, how a column's values reach the kernel. */
export function chooseLoad(column: Column): Load {
  const { type, actual, format } = column;
  const kind = kindOf(column);
  if (kind !== undefined) return quickLoad(column, kind);
  const general: Load = (arena, slice) => loadWritten(arena, slice, valueWriter(column, slice));
  const labels = labelsOf(column);
  if (labels)
    return (arena, slice) =>
      slice.end - slice.start > labels.length ? loadLabels(arena, slice, labels) : general(arena, slice);
  const { element } = type;
  if (!element || type.dimensions !== 1 || isVector(type) || actual.typeId !== Id.LIST) return general;
  const loadElements = chooseLoad({ ...column, type: element, actual: actual.valueType });
  return (arena, slice) => {
    const shape =
      format === 1
        ? { kind: Kind.ListBinary, modifier: element.pg.oid }
        : { kind: Kind.ListText, modifier: arena.place(ELEMENT_QUOTING) };
    return loadLists(arena, slice, { ...shape, size: WIDE_BYTES }, loadElements) ?? general(arena, slice);
  };
}

/** A small enum's labels as they are sent, where that is as they are held. */
function labelsOf({ type, actual, settings }: Column): Buffer[] | undefined {
  if (actual.typeId !== Id.ENUM || actual.internalTypeId !== Id.UTINYINT) return undefined;
  const asHeld = (type.pg.labels || type.pg.name === "text") && !needsConversion(settings.clientEncoding);
  return asHeld ? actual.values.map((label) => Buffer.from(label)) : undefined;
}

function quickLoad(column: Column, kind: Kind): Load {
  const { type, actual, settings } = column;
  const size = sizeOf(actual);
  if (actual.typeId === Id.VARCHAR || actual.typeId === Id.BLOB) {
    const modifier = kind === Kind.PaddedText ? Math.max(type.typmod - TYPMOD_HEADER, 0) : 0;
    return (arena, slice) => loadStrings(arena, slice, { kind, size, modifier });
  }
  const scale = actual.typeId === Id.DECIMAL ? actual.scale : 0;
  const isShort = kind === Kind.ExactText && size < WIDE_BYTES && scale <= SHORT_SCALE;
  const shortKind = scale === 0 ? Kind.IntegerText : Kind.DecimalText;
  const shape = {
    kind: isShort ? shortKind : kind,
    size,
    modifier: scale,
    floating: type.decimal?.floating,
  };
  const zone = kind === Kind.TimestamptzText ? timeZone(settings.timeZone) : undefined;
  const periodAt = zone && ((seconds: number) => zone.periodAt(seconds));
  return (arena, slice) => loadFixed(arena, slice, shape, { rare: valueWriter(column, slice), periodAt });
}

function valueWriter(column: Column, slice: Slice): (row: number) => Uint8Array {
  const read = datumReader(slice, withMemberNames(column.actual));
  let encode: ((datum: Datum) => Uint8Array) | undefined;
  return (row) => {
    encode ??= datumEncoder(column);
    return encode(read(row));
  };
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
