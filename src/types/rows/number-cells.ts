import { type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import { NUMERIC_NEGATIVE } from "../codecs/numeric.js";
import { FLOAT4, FLOAT8, formatFloat } from "../float-text.js";
import { type QuickCells, type Slice, valuesOf, writeAscii } from "./cells.js";
import {
  decimalSize,
  groupedScale,
  groups,
  HEX_PAIRS,
  MINUS,
  smallInteger,
  splitSmall,
  splitWide,
  trimFraction,
  writeScaled,
  writeSigned,
  writeWide,
} from "./digits.js";

/** 39 digits, a sign, a point and the padding of a last group; a float is shorter. */
const NUMBER_BOUND = 48;

export const boolText: QuickCells = (slice) => {
  const values = valuesOf(slice, Uint8Array);
  return {
    bound: 1,
    write(out, at, row) {
      out.setUint8(at, values[row] ? 0x74 : 0x66);
      return at + 1;
    },
  };
};

/** An integer as one, two or four words a row. */
function integerWords(slice: Slice, actual: DuckDBType): { words: Int32Array; count: number; scale: number } {
  const scale = actual.typeId === Id.DECIMAL ? actual.scale : 0;
  const size = byteWidth(actual);
  if (size === 2) return { words: Int32Array.from(valuesOf(slice, Int16Array)), count: 1, scale };
  return { words: valuesOf(slice, Int32Array, size / 4), count: size / 4, scale };
}

function byteWidth(type: DuckDBType): number {
  return type.typeId === Id.DECIMAL ? decimalSize(type.width) : (WIDTHS.get(type.typeId) ?? 4);
}

const WIDTHS = new Map([
  [Id.BOOLEAN, 1],
  [Id.SMALLINT, 2],
  [Id.BIGINT, 8],
  [Id.DOUBLE, 8],
  [Id.TIME, 8],
  [Id.HUGEINT, 16],
]);

const MAX_SMALL_SCALE = 15;

/** Signed integers and decimals. */
export const exactText: QuickCells = (slice, { actual, type }) => {
  const { words, count, scale } = integerWords(slice, actual);
  if (scale === 0) {
    return {
      bound: NUMBER_BOUND,
      write(out, at, row) {
        const value = smallInteger(words, row * count, count);
        return Number.isNaN(value) ? writeWide(out, at, words, row * count, count, 0) : writeSigned(out, at, value);
      },
    };
  }
  const floating = type.decimal?.floating === true;
  return {
    bound: NUMBER_BOUND,
    write(out, at, row) {
      const units = smallInteger(words, row * count, count);
      const end =
        Number.isNaN(units) || scale > MAX_SMALL_SCALE
          ? writeWide(out, at, words, row * count, count, scale)
          : writeScaled(out, at, units, scale);
      return floating ? trimFraction(out, end) : end;
    },
  };
};

export const unsignedText: QuickCells = (slice) => {
  const values = valuesOf(slice, Uint32Array);
  return { bound: NUMBER_BOUND, write: (out, at, row) => writeSigned(out, at, values[row] ?? 0) };
};

export const numericBinary: QuickCells = (slice, { actual, type }) => {
  const { words, count, scale } = integerWords(slice, actual);
  const { fractionGroups, factor } = groupedScale(scale);
  const floating = type.decimal?.floating === true;
  return {
    bound: NUMBER_BOUND,
    write(out, start, row) {
      const index = row * count;
      const small = Math.abs(smallInteger(words, index, count)) * factor;
      const length = small < 2 ** 52 ? splitSmall(small) : splitWide(words, index, count, factor);
      let lowest = 0;
      while (lowest < length && groups[lowest] === 0) lowest++;
      const sign = (words[index + count - 1] ?? 0) < 0 ? NUMERIC_NEGATIVE : 0;
      const weight = length === 0 ? 0 : length - 1 - fractionGroups;
      out.setInt32(start, ((length - lowest) << 16) | (weight & 0xffff));
      out.setInt32(start + 4, (sign << 16) | (floating ? usedScale(lowest, length, fractionGroups) : scale));
      let at = start + 8;
      for (let group = length - 1; group >= lowest; group--, at += 2) out.setInt16(at, groups[group] ?? 0);
      return at;
    },
  };
};

function usedScale(lowest: number, length: number, fractionGroups: number): number {
  if (length === 0 || lowest >= fractionGroups) return 0;
  let scale = (fractionGroups - lowest) * 4;
  for (let group = groups[lowest] ?? 1; group % 10 === 0; group /= 10) scale--;
  return scale;
}

/** Most doubles that people store have a few decimal places. At most 15 digits that read back are the shortest text. */
const FEW_PLACES = 4;
const FEW_PLACES_POWER = 10 ** FEW_PLACES;

export const float8Text: QuickCells = (slice, { settings }) => {
  const values = valuesOf(slice, Float64Array);
  const { extraFloatDigits } = settings;
  return {
    bound: NUMBER_BOUND,
    write(out, at, row) {
      const value = values[row] ?? 0;
      const units = Math.round(value * FEW_PLACES_POWER);
      if (units / FEW_PLACES_POWER === value && units !== 0 && Math.abs(units) < 1e15 && extraFloatDigits >= 0) {
        return trimFraction(out, writeScaled(out, at, units, FEW_PLACES));
      }
      return writeAscii(out, at, formatFloat(value, FLOAT8, extraFloatDigits));
    },
  };
};

export const float4Text: QuickCells = (slice, { settings }) => {
  const values = valuesOf(slice, Float32Array);
  return {
    bound: NUMBER_BOUND,
    write: (out, at, row) => writeAscii(out, at, formatFloat(values[row] ?? 0, FLOAT4, settings.extraFloatDigits)),
  };
};

/** A value whose binary format is its bytes in the other order. */
export const bigEndian: QuickCells = (slice, { actual }) => {
  const size = byteWidth(actual);
  if (size === 8) {
    const words = valuesOf(slice, Int32Array, 2);
    return {
      bound: size,
      write(out, at, row) {
        out.setInt32(at, words[row * 2 + 1] ?? 0);
        out.setInt32(at + 4, words[row * 2] ?? 0);
        return at + 8;
      },
    };
  }
  const values =
    size === 4
      ? valuesOf(slice, Int32Array)
      : Int32Array.from(size === 2 ? valuesOf(slice, Int16Array) : valuesOf(slice, Uint8Array));
  const shift = 32 - size * 8;
  return {
    bound: size,
    write(out, at, row) {
      out.setInt32(at, (values[row] ?? 0) << shift);
      return at + size;
    },
  };
};

/** DuckDB holds a UUID as a little-endian integer with its top bit flipped. */
function uuidByte(bytes: Uint8Array, row: number, index: number): number {
  return (bytes[row * 16 + 15 - index] ?? 0) ^ (index === 0 ? 0x80 : 0);
}

export const uuidText: QuickCells = (slice) => {
  const bytes = valuesOf(slice, Uint8Array, 16);
  return {
    bound: 36,
    write(out, start, row) {
      let at = start;
      for (let index = 0; index < 16; index++, at += 2) {
        if (index >= 4 && index <= 10 && index % 2 === 0) out.setUint8(at++, MINUS);
        out.setUint16(at, HEX_PAIRS[uuidByte(bytes, row, index)] ?? 0, true);
      }
      return at;
    },
  };
};

export const uuidBinary: QuickCells = (slice) => {
  const bytes = valuesOf(slice, Uint8Array, 16);
  return {
    bound: 16,
    write(out, at, row) {
      for (let index = 0; index < 16; index++) out.setUint8(at + index, uuidByte(bytes, row, index));
      return at + 16;
    },
  };
};
