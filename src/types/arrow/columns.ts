import { type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import bindings from "@duckdb/node-bindings";
import * as arrow from "apache-arrow";
import { PgError, SqlState } from "../../errors.js";
import { free, spareBuffer } from "../../wire/index.js";
import { fromDuckDb, toDuckDb } from "../duckdb-types.js";
import { DEFAULT_FORMAT_SETTINGS, type Field, type ValueType, type WireFormat } from "../model.js";
import { arrayOf, isVector } from "../registry.js";
import { chooseLoad } from "../rows/choose-load.js";
import { encodeValues } from "../rows/row-encoder.js";
import { decimalSize, isNull, valuesOf } from "../rows/vectors.js";
import type { Body } from "./body.js";
import { flipBit, rowAt, type Selection, selectAlike, selectRows } from "./selection.js";

export interface ArrowColumn {
  readonly type: arrow.DataType;
  /** Adds the buffers that follow the validity bitmap. `actual` is the type of the vector. */
  write(body: Body, selection: Selection, actual: DuckDBType): void;
}

const NO_BYTES = new Uint8Array(0);

export function writeColumn(body: Body, column: ArrowColumn, selection: Selection, actual: DuckDBType): void {
  const { count, nulls } = selection;
  const validity = nulls.length > 0 ? new Uint8Array(Math.ceil(count / 8)).fill(0xff) : NO_BYTES;
  for (const index of nulls) flipBit(validity, index);
  body.nodes.push({ length: count, nullCount: nulls.length });
  body.parts.push({ kind: "bits", data: validity, count });
  column.write(body, selection, actual);
}

/** The selected values. What a NULL row held is not the client's to see, so it becomes zero. */
function fixedBytes({ slice, count, rows, nulls }: Selection, size: number): Uint8Array {
  if (count === 0) return NO_BYTES;
  const source = valuesOf(slice, size);
  const bytes = rows ? new Uint8Array(count * size) : source.subarray(slice.start * size);
  for (const [index, row] of rows?.entries() ?? [])
    bytes.set(source.subarray(row * size, (row + 1) * size), index * size);
  for (const index of nulls) for (let at = index * size; at < (index + 1) * size; at++) bytes[at] = 0;
  return bytes;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function fixed(type: arrow.DataType, size: number): ArrowColumn {
  return { type, write: (body, selection) => body.parts.push({ kind: "bytes", data: fixedBytes(selection, size) }) };
}

const bool: ArrowColumn = {
  type: new arrow.Bool(),
  write(body, selection) {
    const bits = new Uint8Array(Math.ceil(selection.count / 8));
    const values = fixedBytes(selection, 1);
    for (let index = 0; index < values.length; index++) if (values[index]) flipBit(bits, index);
    body.parts.push({ kind: "bits", data: bits, count: selection.count });
  },
};

const interval: ArrowColumn = {
  type: new arrow.Interval(arrow.IntervalUnit.MONTH_DAY_NANO),
  write(body, selection) {
    const bytes = fixedBytes(selection, 16);
    const view = viewOf(bytes);
    for (let at = 8; at < bytes.length; at += 16) {
      const nanos = view.getBigInt64(at, true) * 1000n;
      if (BigInt.asIntN(64, nanos) !== nanos)
        throw new PgError(SqlState.datetimeFieldOverflow, "interval out of range for Arrow");
      view.setBigInt64(at, nanos, true);
    }
    body.parts.push({ kind: "bytes", data: bytes });
  },
};

/** Arrow's decimals have 128 bits. */
function widened(bytes: Uint8Array, size: number): Uint8Array {
  if (size === 16) return bytes;
  const source = viewOf(bytes);
  const wide = spareBuffer((bytes.length / size) * 16);
  const target = viewOf(wide);
  for (let from = 0, to = 0; from < bytes.length; from += size, to += 16) {
    const low = size === 2 ? source.getInt16(from, true) : source.getInt32(from, true);
    const high = size === 8 ? source.getInt32(from + 4, true) : low >> 31;
    target.setInt32(to, low, true);
    target.setInt32(to + 4, high, true);
    target.setInt32(to + 8, high >> 31);
    target.setInt32(to + 12, high >> 31);
  }
  free([bytes]);
  return wide;
}

function decimal(width: number, scale: number): ArrowColumn {
  const size = decimalSize(width);
  return {
    type: new arrow.Decimal(scale, width, 128),
    write: (body, selection) => body.parts.push({ kind: "bytes", data: widened(fixedBytes(selection, size), size) }),
  };
}

function offsetsOf(values: readonly Uint8Array[]): Int32Array {
  const offsets = new Int32Array(values.length + 1);
  for (const [index, { length }] of values.entries()) offsets[index + 1] = (offsets[index] ?? 0) + length;
  return offsets;
}

/** Each value as PostgreSQL's protocol would send it. */
function variable(arrowType: arrow.DataType, type: ValueType, format: WireFormat): ArrowColumn {
  return {
    type: arrowType,
    write(body, selection, actual) {
      const { slice, rows } = selection;
      const { pieces, offsets } = encodeValues(
        chooseLoad({ type, actual, format, settings: DEFAULT_FORMAT_SETTINGS }),
        slice,
      );
      const bytes = (pieces.length === 1 && pieces[0]) || Buffer.concat(pieces);
      const values = rows?.map((row) => bytes.subarray(offsets[row - slice.start], offsets[row - slice.start + 1]));
      body.parts.push(
        { kind: "offsets", data: values ? offsetsOf(values) : offsets },
        { kind: "bytes", data: values ? Buffer.concat(values) : bytes },
      );
    },
  };
}

/** Adds the offsets of lists or maps, and gives their elements. A fixed-size ARRAY has no offsets of its own. */
function writeOffsets(body: Body, selection: Selection, actual: DuckDBType): Selection {
  const { slice, count } = selection;
  const size = actual.typeId === Id.ARRAY ? actual.length : undefined;
  const entries = viewOf(size === undefined ? fixedBytes(selection, 16) : NO_BYTES);
  const offsets = new Int32Array(count + 1);
  const rows: number[] = [];
  for (let index = 0; index < count; index++) {
    const row = rowAt(selection, index);
    const first = size === undefined ? entries.getUint32(index * 16, true) : row * size;
    const length = isNull(slice.validity, row) ? 0 : (size ?? entries.getUint32(index * 16 + 8, true));
    for (let element = first; element < first + length; element++) rows.push(element);
    offsets[index + 1] = rows.length;
  }
  body.parts.push({ kind: "offsets", data: offsets });
  return selectRows(
    (size === undefined ? bindings.list_vector_get_child : bindings.array_vector_get_child)(slice.vector),
    rows,
  );
}

function list(elementType: ValueType): ArrowColumn {
  const element = arrowColumn(elementType);
  return {
    type: new arrow.List(new arrow.Field("item", element.type, true)),
    write(body, selection, actual) {
      const child = actual.typeId === Id.LIST || actual.typeId === Id.ARRAY ? actual.valueType : actual;
      writeColumn(body, element, writeOffsets(body, selection, actual), child);
    },
  };
}

function writeMembers(
  body: Body,
  members: readonly ArrowColumn[],
  selection: Selection,
  actual: readonly DuckDBType[],
): void {
  for (const [index, held] of actual.entries()) {
    const member = members[index];
    const vector = bindings.struct_vector_get_child(selection.slice.vector, index);
    if (member) writeColumn(body, member, selectAlike(selection, vector), held);
  }
}

function struct(fields: readonly Field[]): ArrowColumn {
  const members = fields.map(({ name, type }) => ({ name, ...arrowColumn(type) }));
  return {
    type: new arrow.Struct(members.map(({ name, type }) => new arrow.Field(name, type, true))),
    write: (body, selection, actual) =>
      writeMembers(body, members, selection, actual.typeId === Id.STRUCT ? actual.entryTypes : []),
  };
}

function map(keyType: DuckDBType, valueType: DuckDBType): ArrowColumn {
  const key = arrowColumn(fromDuckDb(keyType));
  const value = arrowColumn(fromDuckDb(valueType));
  const entry = new arrow.Struct([new arrow.Field("key", key.type, false), new arrow.Field("value", value.type, true)]);
  const entries: ArrowColumn = {
    type: entry,
    write: (body, selection) => writeMembers(body, [key, value], selection, [keyType, valueType]),
  };
  return {
    type: new arrow.Map_(new arrow.Field("entries", entry, false)),
    write: (body, selection, actual) => writeColumn(body, entries, writeOffsets(body, selection, actual), actual),
  };
}

const SAME_LAYOUT = new Map<Id, ArrowColumn>([
  [Id.BOOLEAN, bool],
  [Id.TINYINT, fixed(new arrow.Int8(), 1)],
  [Id.SMALLINT, fixed(new arrow.Int16(), 2)],
  [Id.INTEGER, fixed(new arrow.Int32(), 4)],
  [Id.BIGINT, fixed(new arrow.Int64(), 8)],
  [Id.UTINYINT, fixed(new arrow.Uint8(), 1)],
  [Id.USMALLINT, fixed(new arrow.Uint16(), 2)],
  [Id.UINTEGER, fixed(new arrow.Uint32(), 4)],
  [Id.UBIGINT, fixed(new arrow.Uint64(), 8)],
  [Id.HUGEINT, fixed(new arrow.Decimal(0, 38, 128), 16)],
  [Id.FLOAT, fixed(new arrow.Float32(), 4)],
  [Id.DOUBLE, fixed(new arrow.Float64(), 8)],
  [Id.DATE, fixed(new arrow.DateDay(), 4)],
  [Id.TIME, fixed(new arrow.TimeMicrosecond(), 8)],
  [Id.TIME_NS, fixed(new arrow.TimeNanosecond(), 8)],
  [Id.TIMESTAMP_S, fixed(new arrow.TimestampSecond(), 8)],
  [Id.TIMESTAMP_MS, fixed(new arrow.TimestampMillisecond(), 8)],
  [Id.TIMESTAMP, fixed(new arrow.TimestampMicrosecond(), 8)],
  [Id.TIMESTAMP_NS, fixed(new arrow.TimestampNanosecond(), 8)],
  [Id.TIMESTAMP_TZ, fixed(new arrow.TimestampMicrosecond("UTC"), 8)],
  [Id.INTERVAL, interval],
]);

function structured(type: ValueType, held: DuckDBType): ArrowColumn | undefined {
  const { element, dimensions = 1, fields = [] } = type;
  if (element) return list(dimensions > 1 && !isVector(type) ? arrayOf(element, dimensions - 1) : element);
  switch (held.typeId) {
    case Id.DECIMAL:
      return decimal(held.width, held.scale);
    case Id.LIST:
    case Id.ARRAY:
      return list(fromDuckDb(held.valueType));
    case Id.STRUCT:
      return struct(fields.map((field, index) => ({ ...field, name: field.name || (held.entryNames[index] ?? "") })));
    case Id.MAP:
      return map(held.keyType, held.valueType);
    default:
      return SAME_LAYOUT.get(held.typeId);
  }
}

function layoutOf(type: DuckDBType): string {
  return type.typeId === Id.DECIMAL ? `${decimalSize(type.width)} ${type.scale}` : String(type.typeId);
}

/** A type that Arrow has no match for is sent as its text. */
export function arrowColumn(type: ValueType): ArrowColumn {
  const held = toDuckDb(type);
  const column = structured(type, held);
  if (!column)
    return type.pg.name === "bytea" ? variable(new arrow.Binary(), type, 1) : variable(new arrow.Utf8(), type, 0);
  return {
    type: column.type,
    write(body, selection, actual) {
      if (layoutOf(actual) !== layoutOf(held)) throw new Error(`a column described as ${held} is held as ${actual}`);
      column.write(body, selection, actual);
    },
  };
}
