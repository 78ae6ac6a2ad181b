import {
  DuckDBDateValue,
  type DuckDBTimeNSValue,
  type DuckDBTimestampMillisecondsValue,
  type DuckDBTimestampNanosecondsValue,
  type DuckDBTimestampSecondsValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  DuckDBTimeTZValue,
  DuckDBTimeValue,
} from "@duckdb/node-api";
import { PgError, SqlState } from "../../errors.js";
import {
  DAYS_BETWEEN_EPOCHS,
  INFINITE_DAYS,
  INFINITE_MICROS,
  isValidDate,
  isValidTimestamp,
  joinMicros,
  MICROS_BETWEEN_EPOCHS,
  MICROS_PER_DAY,
  secondsOf,
  splitMicros,
} from "../datetime/calendar.js";
import { formatDate, formatTime, formatTimestamp, ISO_STYLE } from "../datetime/format-datetime.js";
import { parseDateTime, parseTimeOfDay } from "../datetime/parse-datetime.js";
import { formatOffset, timeZone } from "../datetime/time-zone.js";
import type { FormatSettings, ValueType } from "../model.js";
import { type BinaryReader, type Codec, castLiteral, int32Bytes, int64Bytes } from "./codec.js";

const MAX_OFFSET = 16 * 3600;
const SPECIAL_SIGNS = { epoch: 0, infinity: 1, "-infinity": -1 };

function outOfRange(what: string, text?: string): PgError {
  return new PgError(SqlState.datetimeFieldOverflow, `${what} out of range${text === undefined ? "" : `: "${text}"`}`);
}

/** DuckDB writes `0044-03-15 (BC) 12:00:00`. */
function isoLiteral(iso: string, type: ValueType): string {
  return castLiteral(iso.replace(/^(\S+)(.*) BC$/, "$1 (BC)$2"), type);
}

function dateText(days: number, style = ISO_STYLE): string {
  if (Math.abs(days) === INFINITE_DAYS) return days < 0 ? "-infinity" : "infinity";
  return formatDate(days, style);
}

export const date: Codec<DuckDBDateValue> = {
  parse(text, _type, settings) {
    const written = parseDateTime(text, "date", settings);
    if (typeof written === "string") return new DuckDBDateValue(SPECIAL_SIGNS[written] * INFINITE_DAYS);
    if (!isValidDate(written.days)) throw outOfRange("date", text);
    return new DuckDBDateValue(written.days);
  },
  format: ({ days }, _type, settings) => dateText(days, settings),
  receive(reader) {
    const days = reader.int32();
    if (days === INFINITE_DAYS || days === ~INFINITE_DAYS) return new DuckDBDateValue(Math.sign(days) * INFINITE_DAYS);
    if (!isValidDate(days + DAYS_BETWEEN_EPOCHS)) throw outOfRange("date");
    return new DuckDBDateValue(days + DAYS_BETWEEN_EPOCHS);
  },
  send({ days }) {
    if (Math.abs(days) === INFINITE_DAYS) return int32Bytes(days < 0 ? ~INFINITE_DAYS : INFINITE_DAYS);
    if (days - DAYS_BETWEEN_EPOCHS <= ~INFINITE_DAYS) throw outOfRange("date");
    return int32Bytes(days - DAYS_BETWEEN_EPOCHS);
  },
  literal: ({ days }, type) => isoLiteral(dateText(days), type),
};

type Time = DuckDBTimeValue | DuckDBTimeNSValue;
type Timestamp =
  | DuckDBTimestampValue
  | DuckDBTimestampSecondsValue
  | DuckDBTimestampMillisecondsValue
  | DuckDBTimestampNanosecondsValue;

function isInfinite(count: bigint): boolean {
  return count === INFINITE_MICROS || count === -INFINITE_MICROS;
}

/** DuckDB's other units as microseconds, and the nanoseconds left over. */
function inMicros(value: Time | Timestamp): readonly [micros: bigint, nanos: number] {
  if ("micros" in value) return [value.micros, 0];
  if ("seconds" in value) return [isInfinite(value.seconds) ? value.seconds : value.seconds * 1_000_000n, 0];
  if ("millis" in value) return [isInfinite(value.millis) ? value.millis : value.millis * 1000n, 0];
  if (isInfinite(value.nanos)) return [value.nanos, 0];
  const nanos = ((value.nanos % 1000n) + 1000n) % 1000n;
  return [(value.nanos - nanos) / 1000n, Number(nanos)];
}

function wholeMicros(value: Time | Timestamp, type: ValueType): bigint {
  const [micros, nanos] = inMicros(value);
  if (nanos === 0) return micros;
  throw new PgError(
    SqlState.datetimeFieldOverflow,
    `${type.duckdb} value has nanoseconds, which the binary format cannot carry`,
    {
      hint: `Cast it to ${type.pg.name} to keep microseconds, or to text to keep every digit.`,
    },
  );
}

function receiveTime(reader: BinaryReader): bigint {
  const micros = reader.int64();
  if (micros < 0n || micros > MICROS_PER_DAY) throw outOfRange("time");
  return micros;
}

function timeText(value: Time): string {
  const [micros, nanos] = inMicros(value);
  return formatTime(Number(micros), nanos);
}

export const time: Codec<Time> = {
  parse: (text, _type, settings) => new DuckDBTimeValue(BigInt(parseTimeOfDay(text, "time", settings).micros)),
  format: timeText,
  receive: (reader) => new DuckDBTimeValue(receiveTime(reader)),
  send: (value, type) => int64Bytes(wholeMicros(value, type)),
  literal: (value, type) => castLiteral(timeText(value), type),
};

function timeWithOffset(micros: bigint, offset: number): DuckDBTimeTZValue {
  if (Math.abs(offset) < MAX_OFFSET) return DuckDBTimeTZValue.fromMicrosAndOffset(micros, offset);
  throw new PgError(SqlState.invalidTimeZoneDisplacementValue, "time zone displacement out of range");
}

function timetzText({ micros, offset }: DuckDBTimeTZValue): string {
  return formatTime(Number(micros)) + formatOffset(offset);
}

/** The binary format counts the offset west. */
export const timetz: Codec<DuckDBTimeTZValue> = {
  parse(text, _type, settings) {
    const { micros, offset } = parseTimeOfDay(text, "time with time zone", settings);
    return timeWithOffset(BigInt(micros), offset);
  },
  format: timetzText,
  receive: (reader) => timeWithOffset(receiveTime(reader), 0 - reader.int32()),
  send: ({ micros, offset }) => Buffer.concat([int64Bytes(micros), int32Bytes(-offset)]),
  literal: (value, type) => castLiteral(timetzText(value), type),
};

function parseTimestamp(text: string, zoned: boolean, settings: FormatSettings): bigint {
  const written = parseDateTime(text, zoned ? "timestamp with time zone" : "timestamp", settings);
  if (typeof written === "string") return BigInt(SPECIAL_SIGNS[written]) * INFINITE_MICROS;
  const micros = joinMicros(written, zoned ? written.offset : 0);
  if (!isValidTimestamp(micros)) throw outOfRange("timestamp", text);
  return micros;
}

function timestampText(value: Timestamp, style = ISO_STYLE, zone?: string): string {
  const [micros, nanos] = inMicros(value);
  if (isInfinite(micros)) return micros < 0n ? "-infinity" : "infinity";
  const period = zone === undefined ? undefined : timeZone(zone).periodAt(secondsOf(splitMicros(micros)));
  return formatTimestamp(splitMicros(micros, period?.offset), style, period, nanos);
}

function receiveTimestamp(reader: BinaryReader): bigint {
  const micros = reader.int64();
  if (micros === INFINITE_MICROS || micros === ~INFINITE_MICROS) return micros < 0n ? -INFINITE_MICROS : micros;
  if (!isValidTimestamp(micros + MICROS_BETWEEN_EPOCHS)) throw outOfRange("timestamp");
  return micros + MICROS_BETWEEN_EPOCHS;
}

function sendTimestamp(value: Timestamp, type: ValueType): Buffer {
  const micros = wholeMicros(value, type);
  if (isInfinite(micros)) return int64Bytes(micros < 0n ? ~INFINITE_MICROS : micros);
  if (micros - MICROS_BETWEEN_EPOCHS <= ~INFINITE_MICROS) throw outOfRange("timestamp");
  return int64Bytes(micros - MICROS_BETWEEN_EPOCHS);
}

export const timestamp: Codec<Timestamp> = {
  parse: (text, _type, settings) => new DuckDBTimestampValue(parseTimestamp(text, false, settings)),
  format: (value, _type, settings) => timestampText(value, settings),
  receive: (reader) => new DuckDBTimestampValue(receiveTimestamp(reader)),
  send: sendTimestamp,
  literal: (value, type) => isoLiteral(timestampText(value), type),
};

export const timestamptz: Codec<DuckDBTimestampTZValue> = {
  parse: (text, _type, settings) => new DuckDBTimestampTZValue(parseTimestamp(text, true, settings)),
  format: (value, _type, settings) => timestampText(value, settings, settings.timeZone),
  receive: (reader) => new DuckDBTimestampTZValue(receiveTimestamp(reader)),
  send: sendTimestamp,
  literal: (value, type) => isoLiteral(timestampText(value, ISO_STYLE, "UTC"), type),
};
