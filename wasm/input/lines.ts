/** Splits the usual lines of the text and CSV formats into fields. Any other line is left to the caller. */
import { PLACE_BYTES } from "../../src/types/rows/kinds";
import { fieldAt, readRare } from "./field";
import { readField, readNull } from "./fields";

const NEWLINE: u8 = 0x0a;
const RETURN: u8 = 0x0d;
const BACKSLASH: u8 = 0x5c;
/** `\N` as a little-endian half word. */
const USUAL_NULL: u16 = 0x4e5c;

/** Where a field lies. */
class Place {
  /** 0 for NULL. */
  start: usize;
  end: usize;
  escaped: bool;
}

/** Where `readPlainRows` stopped. */
export let nextByte: usize = 0;

let delimiter: u8 = 0;
/** In the text format both are the backslash. */
let quote: u8 = 0;
let escapeMark: u8 = 0;
let csv = false;
let nullText: usize = 0;
let nullLength: usize = 0;

export function describeLines(
  isCsv: bool,
  delimiterByte: u8,
  quoteByte: u8,
  escapeByte: u8,
  nullAt: usize,
  nullBytes: usize,
): void {
  csv = isCsv;
  delimiter = delimiterByte;
  quote = csv ? quoteByte : BACKSLASH;
  escapeMark = csv ? escapeByte : BACKSLASH;
  nullText = nullAt;
  nullLength = nullBytes;
}

/** A bit for each of 16 bytes that is one of those two, or ends a line. */
// @inline
function stopsAt(at: usize, first: v128, second: v128): i32 {
  const block = v128.load(at);
  const ends = v128.or(i8x16.eq(block, i8x16.splat(NEWLINE)), i8x16.eq(block, i8x16.splat(RETURN)));
  return i8x16.bitmask(v128.or(ends, v128.or(i8x16.eq(block, first), i8x16.eq(block, second))));
}

/** The next such byte. The input ends in a newline. */
function scan(start: usize, first: u8, second: u8): usize {
  let found = 0;
  let at = start;
  for (; found === 0; at += 16) found = stopsAt(at, i8x16.splat(first), i8x16.splat(second));
  return at - 16 + ctz(found);
}

/** What the two bytes at `at` stand for, or 0 unless they are one of the usual escapes. */
function unescaped(at: usize): u8 {
  if (load<u8>(at) !== escapeMark) return 0;
  const next = load<u8>(at, 1);
  if (next === escapeMark || next === quote) return next;
  if (csv) return 0;
  return next === 0x6e ? NEWLINE : next === 0x72 ? RETURN : next === 0x74 ? 0x09 : 0;
}

/** Undoes a field's escapes in place, and gives its new end. */
function undoEscapes(start: usize, end: usize): usize {
  let to = start;
  for (let at = start; at < end; at++, to++)
    store<u8>(to, load<u8>(at) === escapeMark ? unescaped(at++) : load<u8>(at));
  return to;
}

/** For a field with a quote or a backslash. Gives its end, or 0 unless it is plain. */
function placeMarked(place: Place, at: usize): usize {
  if (csv && load<u8>(at) !== quote) return 0;
  const stop = csv ? escapeMark : delimiter;
  place.start = at + usize(csv);
  place.end = at + 2;
  if (!csv && nullLength === 2 && load<u16>(nullText) === USUAL_NULL && load<u16>(at) === USUAL_NULL) return at + 2;
  for (place.end = scan(place.start, quote, stop); unescaped(place.end) !== 0; place.escaped = true)
    place.end = scan(place.end + 2, quote, stop);
  if (!csv) return place.end;
  return load<u8>(place.end) === quote ? place.end + 1 : 0;
}

/** Notes where each field lies, and gives the end of the last. 0 unless the line is plain. */
function splitPlain(fields: usize, count: i32, line: usize, places: usize): usize {
  if (csv && load<u8>(line) === BACKSLASH) return 0;
  const quotes = i8x16.splat(quote);
  const delimiters = i8x16.splat(delimiter);
  let at = line;
  // The stops among the 32 bytes from `window` that are not yet passed.
  let window = line - 32;
  let stops = 0;
  for (let index = 0; index < count; index++) {
    if (index > 0 && load<u8>(at++) !== delimiter) return 0;
    while (stops === 0) {
      window += 32;
      stops = stopsAt(window, quotes, delimiters) | (stopsAt(window + 16, quotes, delimiters) << 16);
    }
    const place = changetype<Place>(places + index * PLACE_BYTES);
    const start = at;
    at = window + ctz(stops);
    stops &= stops - 1;
    place.start = start;
    place.end = at;
    place.escaped = false;
    if (load<u8>(at) === quote) {
      at = placeMarked(place, start);
      if (at === 0) return 0;
      window = at + 1 - 32;
      stops = 0;
      // FORCE_NULL looks at a field with its escapes undone.
      if (place.escaped && csv && nullLength > 0 && fieldAt(fields, index).mindsNull) return 0;
    }
    if (place.end - place.start !== nullLength || memory.compare(place.start, nullText, nullLength) !== 0) continue;
    if (fieldAt(fields, index).mindsNull) return 0;
    if (place.start === start) place.start = 0;
  }
  return at;
}

/**
 * Reads lines into rows `first` up to `last`, and gives the next row. It stops at a line that is not plain: one with an
 * unusual escape, a quoted line break, the wrong count of fields or another ending. `places` is room for each field's.
 */
export function readPlainRows(
  fields: usize,
  count: i32,
  first: i32,
  last: i32,
  start: usize,
  end: usize,
  crlf: bool,
  places: usize,
): i32 {
  let row = first;
  for (nextByte = start; row < last && nextByte < end; row++) {
    const lineEnd = splitPlain(fields, count, nextByte, places);
    if (lineEnd === 0 || (crlf && load<u8>(lineEnd) !== RETURN) || load<u8>(lineEnd + usize(crlf)) !== NEWLINE) break;
    for (let index = 0; index < count; index++) {
      const place = changetype<Place>(places + index * PLACE_BYTES);
      const from = place.start;
      if (from === 0) {
        readNull(fields, index, row);
        continue;
      }
      const to = place.escaped ? undoEscapes(from, place.end) : place.end;
      if (!readField(fields, index, row, from, to)) readRare(index, row, from, to);
    }
    nextByte = lineEnd + usize(crlf) + 1;
  }
  return row;
}
