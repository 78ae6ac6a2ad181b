/** The usual spellings of booleans and UUIDs. Each reader gives false for any other, and for every error. */
import { MINUS } from "../digits";
import { Field } from "./field";

/** `true` and `fals` as little-endian words. */
const TRUE = 0x65757274;
const FALS = 0x736c6166;

export function boolean(start: usize, end: usize, to: usize): bool {
  const length = end - start;
  const word = load<i32>(start);
  const isTrue = length === 1 ? u8(word) === u8(TRUE) : length === 4 && word === TRUE;
  store<u8>(to, isTrue);
  return (
    isTrue || (length === 1 ? u8(word) === u8(FALS) : length === 5 && word === FALS && load<u8>(start, 4) === 0x65)
  );
}

function hexDigit(at: usize): i32 {
  const byte = i32(load<u8>(at));
  if (u32(byte - 0x30) <= 9) return byte - 0x30;
  return u32((byte | 0x20) - 0x61) <= 5 ? (byte | 0x20) - 0x57 : -1;
}

/** DuckDB holds a UUID as a little-endian integer with its top bit flipped. */
export function uuid(start: usize, end: usize, to: usize): bool {
  if (end - start !== 36) return false;
  for (let index = 0, at = start; index < 16; index++, at += 2) {
    if (index >= 4 && index <= 10 && index % 2 === 0 && load<u8>(at++) !== MINUS) return false;
    const byte = (hexDigit(at) << 4) | hexDigit(at + 1);
    if (byte < 0) return false;
    store<u8>(to + 15 - index, index === 0 ? byte ^ 0x80 : byte);
  }
  return true;
}

export function bigEndian(field: Field, start: usize, end: usize, to: usize): bool {
  if (i32(end - start) !== field.size) return false;
  for (let index = 0; index < field.size; index++) store<u8>(to + index, load<u8>(end - 1 - index));
  return true;
}

export function binaryBoolean(start: usize, end: usize, to: usize): bool {
  store<u8>(to, load<u8>(start) !== 0);
  return end - start === 1;
}

export function binaryUuid(field: Field, start: usize, end: usize, to: usize): bool {
  if (!bigEndian(field, start, end, to)) return false;
  store<u8>(to, load<u8>(to, 15) ^ 0x80, 15);
  return true;
}
