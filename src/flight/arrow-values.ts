import {
  type Data,
  type DataType,
  IntervalUnit,
  Precision,
  type RecordBatch,
  RecordBatchReader,
  Schema,
  Type,
  Vector,
} from "apache-arrow";
import { PgError, SqlState } from "../errors.js";
import { encapsulated } from "../types/arrow/ipc.js";
import { splitMicros } from "../types/datetime/calendar.js";
import { formatDate, formatTime, formatTimestamp, ISO_STYLE } from "../types/datetime/format-datetime.js";
import { arrayOf, builtinTypeByOid, T, type ValueType, withTypmod } from "../types/index.js";
import { formatScaled } from "../types/numeric-text.js";
import type { Message } from "./messages.js";
import type { Execution, Row } from "./statements.js";

/** Arrow values from a client, as the text that PostgreSQL's input functions read. */

export interface ValueReader {
  readonly type: ValueType;
  text(data: Data, index: number): string;
}

const MAX_PARAMETER_BYTES = 256 * 1024 * 1024;
/** Counted apart from bytes, because Arrow's NULLs take none. */
const MAX_VALUES = 2 ** 24;
const MILLIS_PER_DAY = 86_400_000;
const UTC = { offset: 0, abbreviation: "UTC" };

/** The library's own getters go through doubles for dates and times, so those are read from the array itself. */
const raw = (data: Data, index: number) => BigInt(data.values[index]);
const vectors = new WeakMap<Data, Vector>();

function item(data: Data, index: number): unknown {
  const vector = vectors.get(data) ?? new Vector([data]);
  vectors.set(data, vector);
  return vector.get(index);
}

function plain(type: ValueType): ValueReader {
  return { type, text: (data, index) => (Object.is(item(data, index), -0) ? "-0" : String(item(data, index))) };
}

/** Arrow's time units run from 0 for seconds to 3 for nanoseconds. */
function split(count: bigint, unit: number): [micros: bigint, nanos: number] {
  const nanos = count * 1000n ** BigInt(3 - unit);
  const rest = ((nanos % 1000n) + 1000n) % 1000n;
  return [(nanos - rest) / 1000n, Number(rest)];
}

function wordsOf({ values, stride }: Data, index: number): number[] {
  return Array.from<number>(values.subarray(index * stride, (index + 1) * stride));
}

function joinWords(words: readonly number[]): bigint {
  return BigInt.asIntN(
    words.length * 32,
    words.reduceRight((sum, word) => (sum << 32n) | BigInt(word >>> 0), 0n),
  );
}

function intervalText(unit: IntervalUnit, [first = 0, second = 0, ...rest]: readonly number[]): string {
  if (unit === IntervalUnit.YEAR_MONTH) return `${first} months`;
  if (unit === IntervalUnit.DAY_TIME) return `${first} days ${second} ms`;
  return `${first} months ${second} days ${formatScaled(joinWords(rest), 3)} us`;
}

function listReader(element: ValueReader): ValueReader {
  const quoted = (text: string | null) =>
    text === null ? "NULL" : element.type.element ? text : `"${text.replace(/["\\]/g, "\\$&")}"`;
  return {
    type: arrayOf(element.type),
    text: (data, index) =>
      `{${(item(data, index) as Vector).data.flatMap((part) => textsOf(element, part)).map(quoted)}}`,
  };
}

function checkCount(values: number): void {
  if (values <= MAX_VALUES) return;
  throw new PgError(
    SqlState.programLimitExceeded,
    `a record batch, or a set of parameters, has more than ${MAX_VALUES} values`,
  );
}

function textsOf(reader: ValueReader, data: Data): (string | null)[] {
  checkCount(data.length);
  return Array.from({ length: data.length }, (_, index) =>
    data.typeId !== Type.Null && data.getValid(index) ? reader.text(data, index) : null,
  );
}

/** The properties that Arrow's types have between them. */
type AnyType = DataType &
  Record<"bitWidth" | "unit" | "scale" | "precision", number> & {
    isSigned: boolean;
    timezone?: string;
    dictionary: DataType;
  };

const text = () => plain(T.text);
const bytes = (): ValueReader => ({
  type: T.bytea,
  text: (data, index) => `\\x${Buffer.from(item(data, index) as Uint8Array).toString("hex")}`,
});
const list = ({ children }: AnyType) => listReader(valueReader(children[0]?.type));

const READERS: Partial<Record<Type, (type: AnyType) => ValueReader>> = {
  [Type.Null]: text,
  [Type.Utf8]: text,
  [Type.LargeUtf8]: text,
  [Type.Utf8View]: text,
  [Type.Binary]: bytes,
  [Type.LargeBinary]: bytes,
  [Type.BinaryView]: bytes,
  [Type.FixedSizeBinary]: bytes,
  [Type.List]: list,
  [Type.LargeList]: list,
  [Type.FixedSizeList]: list,
  [Type.Bool]: () => plain(T.bool),
  [Type.Int]: ({ bitWidth, isSigned }) => {
    const bits = isSigned ? bitWidth : bitWidth + 1;
    return plain(bits > 64 ? withTypmod(T.numeric, [20, 0]) : bits > 32 ? T.int8 : bits > 16 ? T.int4 : T.int2);
  },
  [Type.Float]: ({ precision }) => plain(precision === Precision.DOUBLE ? T.float8 : T.float4),
  [Type.Decimal]: ({ precision, scale }) => ({
    type: withTypmod(T.numeric, [precision, scale]),
    text(data, index) {
      const units = joinWords(wordsOf(data, index));
      return scale < 0 ? `${units}e${-scale}` : formatScaled(units, scale);
    },
  }),
  [Type.Date]: ({ unit }) => ({
    type: T.date,
    text: (data, index) =>
      formatDate(Math.floor(Number(raw(data, index)) / (unit === 0 ? 1 : MILLIS_PER_DAY)), ISO_STYLE),
  }),
  [Type.Time]: ({ unit }) => ({
    type: T.time,
    text(data, index) {
      const [micros, nanos] = split(raw(data, index), unit);
      return formatTime(Number(micros), nanos);
    },
  }),
  [Type.Timestamp]: ({ unit, timezone }) => ({
    type: timezone ? T.timestamptz : T.timestamp,
    text(data, index) {
      const [micros, nanos] = split(raw(data, index), unit);
      return formatTimestamp(splitMicros(micros), ISO_STYLE, timezone ? UTC : undefined, nanos);
    },
  }),
  [Type.Duration]: ({ unit }) => ({
    type: T.interval,
    text: (data, index) => `${formatScaled(raw(data, index) * 1000n ** BigInt(3 - unit), 3)} us`,
  }),
  [Type.Interval]: ({ unit }) => ({
    type: T.interval,
    text: (data, index) => intervalText(unit, wordsOf(data, index)),
  }),
  [Type.Dictionary]: ({ dictionary }) => {
    const values = valueReader(dictionary);
    const texts = new WeakMap<Data, (string | null)[]>();
    return {
      type: values.type,
      text(data, index) {
        if (!texts.has(data)) texts.set(data, data.dictionary?.data.flatMap((part) => textsOf(values, part)) ?? []);
        return texts.get(data)?.[Number(raw(data, index))] as string;
      },
    };
  },
};

export function valueReader(type: DataType): ValueReader {
  const reader = READERS[type.typeId]?.(type as AnyType);
  if (!reader) throw new PgError(SqlState.featureNotSupported, `Arrow type ${type} is not supported as input`);
  return reader;
}

export function rowsOf(batch: RecordBatch, readers: readonly ValueReader[]): Row[] {
  checkCount(batch.numRows * Math.max(readers.length, 1));
  const columns = readers.map((reader, index) => textsOf(reader, batch.data.children[index] as Data));
  return Array.from({ length: batch.numRows }, (_, row) => columns.map((column) => column[row] ?? null));
}

interface Upload {
  readonly schema: Schema;
  readonly batches: AsyncIterable<RecordBatch>;
}

/** The Arrow stream in a DoPut. A client that binds nothing sends none. */
export async function openUpload(data: AsyncIterable<Message<"FlightData">>, limit = Infinity): Promise<Upload> {
  let failure: unknown;
  async function* stream() {
    let size = 0;
    try {
      for await (const { header, body } of data) {
        size += body.length;
        if (size > limit) throw new PgError(SqlState.programLimitExceeded, `parameters are larger than ${limit} bytes`);
        if (header.length > 0) yield encapsulated({ header, body });
      }
    } catch (error) {
      failure = error;
    }
  }
  const malformed = () => failure ?? new PgError(SqlState.invalidBinaryRepresentation, "malformed Arrow data");
  const reader = await (async () => (await RecordBatchReader.from(stream())).open())().catch(() =>
    Promise.reject(malformed()),
  );
  async function* batches() {
    try {
      if (reader.schema) yield* reader as AsyncIterable<RecordBatch>;
    } catch {
      throw malformed();
    }
    // A stream that broke off must not pass for one that ended.
    if (failure) throw failure;
  }
  return { schema: reader.schema ?? new Schema([]), batches: batches() };
}

/** The parameters in a DoPut, for a statement whose own parameter types are `inferred`. */
export async function readParameters(
  data: AsyncIterable<Message<"FlightData">>,
  inferred: readonly number[],
): Promise<Omit<Execution, "sql">> {
  const { schema, batches } = await openUpload(data, MAX_PARAMETER_BYTES);
  const readers = schema.fields.map(({ type }) => valueReader(type));
  const parts: Row[][] = [];
  let count = 0;
  for await (const batch of batches) {
    count += batch.numRows * Math.max(readers.length, 1);
    checkCount(count);
    parts.push(rowsOf(batch, readers));
  }
  if (readers.length === 0) return {};
  const rows = parts.flat();
  return { rows, types: readers.map(({ type }, index) => declaredOid(type, inferred[index], rows, index)) };
}

/** Strings are like quoted literals. Most clients have only 64-bit integers, which `substr(text, $1)` would refuse. */
function declaredOid(type: ValueType, inferred: number | undefined, rows: readonly Row[], index: number): number {
  const wanted = builtinTypeByOid(inferred ?? 0);
  if (type === T.text || (type.element === T.text && wanted?.element)) return 0;
  const narrows =
    type === T.int8 && (wanted ?? T.int4) === T.int4 && rows.every((row) => Math.abs(Number(row[index])) < 2 ** 31);
  return (narrows ? T.int4 : type).pg.oid;
}
