/** The quotes and escapes of a text format, laid out by `quotingTable` in src/types/rows/layouts.ts. */

/** For each byte: whether it calls for quotes or an escape; then what follows the escape character in its place. */
const SPECIAL = 0;
const ESCAPED = 256;
const ESCAPE = 512;
/** 0 in a format without quotes. */
const QUOTE = 513;
/** Every special byte is below 0x20, or one of these two. */
const MARKS = 514;

export function hasSpecial(rules: usize, start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (load<u8>(rules + load<u8>(at), SPECIAL)) return true;
  return false;
}

/** The same, 16 bytes at a time, for the formats of COPY. */
// @inline
export function hasSpecialMark(rules: usize, start: usize, end: usize): bool {
  const first = v128.load_splat<u8>(rules, MARKS);
  const second = v128.load_splat<u8>(rules, MARKS + 1);
  for (let at = start; at < end; at += 16) {
    const block = v128.load(at);
    const found = i8x16.bitmask(
      v128.or(i8x16.lt_u(block, i8x16.splat(0x20)), v128.or(i8x16.eq(block, first), i8x16.eq(block, second))),
    );
    if (found !== 0) return hasSpecial(rules, at + ctz(found), end);
  }
  return false;
}

/** Quotes and escapes what was just written, in place. It can grow to twice its length and two bytes. */
export function quoteInPlace(rules: usize, start: usize, end: usize): usize {
  const quote = load<u8>(rules, QUOTE);
  let grown = quote === 0 ? end : end + 2;
  for (let at = start; at < end; at++) grown += usize(load<u8>(rules + load<u8>(at), ESCAPED) !== 0);
  let to = grown;
  if (quote !== 0) store<u8>(--to, quote);
  for (let at = end; at > start; at--) {
    const byte = load<u8>(at - 1);
    const replacement = load<u8>(rules + byte, ESCAPED);
    store<u8>(--to, replacement === 0 ? byte : replacement);
    if (replacement !== 0) store<u8>(--to, load<u8>(rules, ESCAPE));
  }
  if (quote !== 0) store<u8>(start, quote);
  return grown;
}
