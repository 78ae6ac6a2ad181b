import {
  DAYS_BETWEEN_EPOCHS,
  daysFromCivil,
  daysInMonth,
  MICROS_BETWEEN_EPOCHS,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
} from "../../types/datetime/calendar.js";
import { timeZone } from "../../types/datetime/time-zone.js";
import { type FormatSettings, modifiersOf, type ValueType } from "../../types/index.js";
import { decimalSize } from "../../types/rows/vectors.js";

/**
 * Reads the usual spellings of fixed-size values straight into vector memory. Any other spelling, and every error,
 * is left to the type's input function.
 */
export interface QuickValue {
  readonly size: number;
  read(bytes: Buffer, start: number, end: number, out: DataView, at: number): boolean;
}

const TWO_TO_32 = 2 ** 32;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;
const PLUS = 0x2b;
const COLON = 0x3a;
const SPACE = 0x20;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
/** A double holds this many digits exactly. */
const EXACT_DIGITS = 15;

function store(out: DataView, at: number, size: number, value: number): true {
  if (size === 2) out.setInt16(at, value, true);
  else out.setInt32(at, value, true);
  if (size >= 8) out.setInt32(at + 4, Math.floor(value / TWO_TO_32), true);
  if (size === 16) out.setBigInt64(at + 8, value < 0 ? -1n : 0n);
  return true;
}

/** NaN unless all are digits. */
function digits(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = (bytes[at] ?? 0) - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

function integer(size: number): QuickValue {
  const limit = 2 ** (size * 8 - 1);
  return {
    size,
    read(bytes, start, end, out, at) {
      const first = bytes[start] === MINUS ? start + 1 : start;
      if (first >= end || end - first > EXACT_DIGITS) return false;
      const value = digits(bytes, first, end);
      return value < limit && store(out, at, size, first === start ? value : -value);
    },
  };
}

/** Of the last `unscaled`: how many of its digits stood after the point. */
let places = 0;

/** `-12.50` as -1250. NaN for anything but a sign, digits and a point. */
function unscaled(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let value = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const digit = (bytes[at] ?? 0) - ZERO;
    if (digit >= 0 && digit <= 9) value = value * 10 + digit;
    else if (digit === POINT - ZERO && point < 0) point = at;
    else return Number.NaN;
  }
  places = point < 0 ? 0 : end - point - 1;
  const count = end - first - (point < 0 ? 0 : 1);
  if (count < 1 || count > EXACT_DIGITS) return Number.NaN;
  return first === start ? value : -value;
}

const float8: QuickValue = {
  size: 8,
  read(bytes, start, end, out, at) {
    // The quotient of two exact numbers is correctly rounded.
    const value = unscaled(bytes, start, end) / (POWERS_OF_TEN[places] ?? 1);
    out.setFloat64(at, value, true);
    return !Number.isNaN(value);
  },
};

function decimal(type: ValueType): QuickValue | undefined {
  const { width = 0, scale = 0 } = type.decimal ?? {};
  const [precision = width, declaredScale = scale] = modifiersOf(type);
  if (declaredScale !== scale) return undefined;
  const size = decimalSize(width);
  const limit = 10 ** Math.min(precision, width);
  const factors = Array.from({ length: scale + 1 }, (_, exponent) => 10n ** BigInt(exponent));
  return {
    size,
    read(bytes, start, end, out, at) {
      const units = unscaled(bytes, start, end);
      const factor = factors[scale - places];
      const value = units * (POWERS_OF_TEN[scale - places] ?? 10 ** (scale - places));
      // Doubles cannot judge a value close to the limit.
      if (factor === undefined || !(Math.abs(value) < limit * 0.999)) return false;
      if (Math.abs(value) < 2 ** 52) return store(out, at, size, value);
      const exact = BigInt(units) * factor;
      out.setBigInt64(at, exact, true);
      if (size === 16) out.setBigInt64(at + 8, exact >> 64n, true);
      return true;
    },
  };
}

const bool: QuickValue = {
  size: 1,
  read(bytes, start, end, out, at) {
    const word =
      end - start === 1
        ? String.fromCharCode(bytes[start] ?? 0)
        : bytes.toString("latin1", start, Math.min(end, start + 6));
    out.setUint8(at, Number(word === "t" || word === "true"));
    return word === "t" || word === "f" || word === "true" || word === "false";
  },
};

const DATE_LENGTH = 10;
const TIMESTAMP_LENGTH = 19;

/** `2024-02-29`, or NaN. Every DateStyle reads it as year, month and day. */
function isoDays(bytes: Buffer, start: number): number {
  const year = digits(bytes, start, start + 4);
  const month = digits(bytes, start + 5, start + 7);
  const day = digits(bytes, start + 8, start + 10);
  const valid = year >= 1 && month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
  return valid && bytes[start + 4] === MINUS && bytes[start + 7] === MINUS
    ? daysFromCivil(year | 0, month | 0, day | 0)
    : Number.NaN;
}

const date: QuickValue = {
  size: 4,
  read(bytes, start, end, out, at) {
    const days = end - start === DATE_LENGTH ? isoDays(bytes, start) : Number.NaN;
    return !Number.isNaN(days) && store(out, at, 4, days);
  },
};

/** `2024-02-29 23:59:59`, as seconds since 1970 on its own clock, or NaN. */
function isoSeconds(bytes: Buffer, start: number): number {
  const hour = digits(bytes, start + 11, start + 13);
  const minute = digits(bytes, start + 14, start + 16);
  const second = digits(bytes, start + 17, start + 19);
  const marks =
    (bytes[start + 10] === SPACE || bytes[start + 10] === LETTER_T) &&
    bytes[start + 13] === COLON &&
    bytes[start + 16] === COLON;
  if (!(marks && hour < 24 && minute < 60 && second < 60)) return Number.NaN;
  return isoDays(bytes, start) * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
}

/** `Z`, `+05` or `-03:30`, as seconds east, or NaN. */
function isoOffset(bytes: Buffer, start: number, end: number): number {
  if (end - start === 1 && bytes[start] === LETTER_Z) return 0;
  if (bytes[start] !== PLUS && bytes[start] !== MINUS) return Number.NaN;
  if (end - start !== 3 && !(end - start === 6 && bytes[start + 3] === COLON)) return Number.NaN;
  const hours = digits(bytes, start + 1, start + 3);
  const minutes = digits(bytes, start + 4, end);
  return hours <= 15 && minutes < 60 ? (bytes[start] === PLUS ? 60 : -60) * (hours * 60 + minutes) : Number.NaN;
}

function timestamp(type: ValueType, zoneName?: string): QuickValue {
  const zone = zoneName === undefined ? undefined : timeZone(zoneName);
  const [mostPlaces = 6] = modifiersOf(type);
  return {
    size: 8,
    read(bytes, start, end, out, at) {
      const local = end - start < TIMESTAMP_LENGTH ? Number.NaN : isoSeconds(bytes, start);
      if (Number.isNaN(local)) return false;
      let next = start + TIMESTAMP_LENGTH;
      let fraction = 0;
      if (next < end && bytes[next] === POINT) {
        const first = ++next;
        while (next < end && (bytes[next] ?? 0) >= ZERO && (bytes[next] ?? 0) < COLON) next++;
        if (next === first || next - first > mostPlaces) return false;
        fraction = digits(bytes, first, next) * (POWERS_OF_TEN[6 - (next - first)] ?? 1);
      }
      const offset = next < end ? isoOffset(bytes, next, end) : (zone?.offsetAtLocal(local) ?? 0);
      const micros = (local - (zone ? offset : 0)) * MICROS_PER_SECOND + fraction;
      return !Number.isNaN(offset) && Math.abs(micros) < 2 ** 53 && store(out, at, 8, micros);
    },
  };
}

const HEX_VALUES = Int16Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** DuckDB holds a UUID as a little-endian integer with its top bit flipped. */
const uuid: QuickValue = {
  size: 16,
  read(bytes, start, end, out, at) {
    if (end - start !== 36) return false;
    for (let index = 0, from = start; index < 16; index++, from += 2) {
      if (index >= 4 && index <= 10 && index % 2 === 0 && bytes[from++] !== MINUS) return false;
      const byte = ((HEX_VALUES[bytes[from] ?? 0] ?? -1) << 4) | (HEX_VALUES[bytes[from + 1] ?? 0] ?? -1);
      if (byte < 0) return false;
      out.setUint8(at + 15 - index, index === 0 ? byte ^ 0x80 : byte);
    }
    return true;
  },
};

function swapped(size: number): QuickValue {
  return {
    size,
    read(bytes, start, end, out, at) {
      if (end - start !== size) return false;
      for (let index = 0; index < size; index++) out.setUint8(at + index, bytes[end - 1 - index] ?? 0);
      return true;
    },
  };
}

const binaryDate: QuickValue = {
  size: 4,
  read(bytes, start, end, out, at) {
    const days = end - start === 4 ? bytes.readInt32BE(start) : Number.NaN;
    return Math.abs(days) < 2 ** 20 && store(out, at, 4, days + DAYS_BETWEEN_EPOCHS);
  },
};

const EPOCH_MICROS = Number(MICROS_BETWEEN_EPOCHS);

const binaryTimestamp: QuickValue = {
  size: 8,
  read(bytes, start, end, out, at) {
    const micros =
      end - start === 8 ? bytes.readInt32BE(start) * TWO_TO_32 + bytes.readUInt32BE(start + 4) : Number.NaN;
    return Math.abs(micros) < 2 ** 52 && store(out, at, 8, micros + EPOCH_MICROS);
  },
};

type Choice = (type: ValueType, settings: FormatSettings) => readonly [text?: QuickValue, binary?: QuickValue];

const unlessRounded = (type: ValueType) => ((modifiersOf(type)[0] ?? 6) < 6 ? undefined : binaryTimestamp);

const QUICK: Readonly<Record<string, Choice>> = {
  bool: () => [bool],
  int2: () => [integer(2), swapped(2)],
  int4: () => [integer(4), swapped(4)],
  int8: () => [integer(8), swapped(8)],
  float4: () => [undefined, swapped(4)],
  float8: () => [float8, swapped(8)],
  numeric: (type) => [decimal(type)],
  date: () => [date, binaryDate],
  timestamp: (type) => [timestamp(type), unlessRounded(type)],
  timestamptz: (type, settings) => [timestamp(type, settings.timeZone), unlessRounded(type)],
  uuid: () => [uuid],
};

export function quickValue(type: ValueType, binary: boolean, settings: FormatSettings): QuickValue | undefined {
  return type.native || type.pg.labels ? undefined : QUICK[type.pg.name]?.(type, settings)[Number(binary)];
}
