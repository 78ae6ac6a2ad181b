import {
  civilFromDays,
  DAYS_BETWEEN_EPOCHS,
  daysFromCivil,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
} from "../datetime/calendar.js";
import { formatOffset, timeZone } from "../datetime/time-zone.js";
import { type QuickCells, valuesOf, writeAscii } from "./cells.js";
import { MINUS, POINT, pair, quad, smallInteger, TWO_TO_32, trimFraction } from "./digits.js";

/** These write the ISO style, and leave infinities and far years to the codecs. */

const TIME_BOUND = 64;
const COLON = 0x3a;
const SPACE = 0x20;
const FIRST_PLAIN_DAY = daysFromCivil(1, 1, 1);
const LAST_PLAIN_DAY = daysFromCivil(9999, 12, 31);

/** Year, month and day of the days from 1900 on, packed into one word on first use. */
const packedDates = new Int32Array(2 ** 17);
const FIRST_PACKED_DAY = daysFromCivil(1900, 1, 1);

function packDate(days: number): number {
  const { year, month, day } = civilFromDays(days);
  const packed = (year << 9) | (month << 5) | day;
  const index = days - FIRST_PACKED_DAY;
  if (index >= 0 && index < packedDates.length) packedDates[index] = packed;
  return packed;
}

function writeDate(out: DataView, at: number, days: number): number {
  const index = days - FIRST_PACKED_DAY;
  const packed = (index >= 0 && index < packedDates.length && packedDates[index]) || packDate(days);
  out.setInt32(at, quad(packed >> 9), true);
  out.setInt32(at + 4, MINUS | (pair((packed >> 5) & 15) << 8) | (MINUS << 24), true);
  out.setUint16(at + 8, pair(packed & 31), true);
  return at + 10;
}

function writeTime(out: DataView, at: number, micros: number): number {
  const seconds = (micros / MICROS_PER_SECOND) | 0;
  const minutes = (seconds / 60) | 0;
  const hours = (minutes / 60) | 0;
  const minute = pair(minutes - hours * 60);
  out.setInt32(at, pair(hours) | (COLON << 16) | (minute << 24), true);
  out.setInt32(at + 4, (minute >> 8) | (COLON << 8) | (pair(seconds - minutes * 60) << 16), true);
  const fraction = (micros - seconds * MICROS_PER_SECOND) | 0;
  if (fraction === 0) return at + 8;
  const hundredths = (fraction / 10_000) | 0;
  out.setInt32(at + 8, POINT | (pair(hundredths) << 8), true);
  out.setInt32(at + 11, quad(fraction - hundredths * 10_000), true);
  return trimFraction(out, at + 15);
}

function writeTimestamp(out: DataView, at: number, micros: number): number {
  const days = Math.floor(micros / MICROS_PER_DAY) | 0;
  writeDate(out, at, days);
  out.setUint8(at + 10, SPACE);
  return writeTime(out, at + 11, micros - days * MICROS_PER_DAY);
}

export const dateText: QuickCells = (slice, _column, general) => {
  const values = valuesOf(slice, Int32Array);
  return {
    bound: TIME_BOUND,
    write(out, at, row) {
      const days = values[row] ?? 0;
      return days >= FIRST_PLAIN_DAY && days <= LAST_PLAIN_DAY ? writeDate(out, at, days) : general(out, at, row);
    },
  };
};

export const timeText: QuickCells = (slice) => {
  const words = valuesOf(slice, Int32Array, 2);
  return { bound: TIME_BOUND, write: (out, at, row) => writeTime(out, at, smallInteger(words, row * 2, 2)) };
};

export const timestampText: QuickCells = (slice, _column, general) => {
  const words = valuesOf(slice, Int32Array, 2);
  return {
    bound: TIME_BOUND,
    write(out, at, row) {
      const micros = smallInteger(words, row * 2, 2);
      return Number.isNaN(micros) ? general(out, at, row) : writeTimestamp(out, at, micros);
    },
  };
};

export const timestamptzText: QuickCells = (slice, { settings }, general) => {
  const words = valuesOf(slice, Int32Array, 2);
  const zone = timeZone(settings.timeZone);
  let lastOffset = 0;
  let suffix = formatOffset(lastOffset);
  return {
    bound: TIME_BOUND,
    write(out, at, row) {
      const micros = smallInteger(words, row * 2, 2);
      if (Number.isNaN(micros)) return general(out, at, row);
      const { offset } = zone.periodAt(Math.floor(micros / MICROS_PER_SECOND));
      if (offset !== lastOffset) {
        lastOffset = offset;
        suffix = formatOffset(offset);
      }
      return writeAscii(out, writeTimestamp(out, at, micros + offset * MICROS_PER_SECOND), suffix);
    },
  };
};

export const dateBinary: QuickCells = (slice, _column, general) => {
  const values = valuesOf(slice, Int32Array);
  return {
    bound: 4,
    write(out, at, row) {
      const days = values[row] ?? 0;
      if (days < FIRST_PLAIN_DAY || days > LAST_PLAIN_DAY) return general(out, at, row);
      out.setInt32(at, days - DAYS_BETWEEN_EPOCHS);
      return at + 4;
    },
  };
};

const EPOCH_HIGH = Math.floor((DAYS_BETWEEN_EPOCHS * MICROS_PER_DAY) / TWO_TO_32);
const EPOCH_LOW = (DAYS_BETWEEN_EPOCHS * MICROS_PER_DAY) % TWO_TO_32;

export const timestampBinary: QuickCells = (slice, _column, general) => {
  const words = valuesOf(slice, Int32Array, 2);
  return {
    bound: 8,
    write(out, at, row) {
      const high = words[row * 2 + 1] ?? 0;
      if (Math.abs(high) > 2 ** 30) return general(out, at, row);
      const low = ((words[row * 2] ?? 0) >>> 0) - EPOCH_LOW;
      out.setInt32(at, high - EPOCH_HIGH - (low < 0 ? 1 : 0));
      out.setInt32(at + 4, low);
      return at + 8;
    },
  };
};
