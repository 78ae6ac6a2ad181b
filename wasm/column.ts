/** A column of the rows being written. Addresses of values and validity are those that row 0 would have. */
export class Column {
  kind: i32;
  values: usize;
  /** 0 when no row is NULL. */
  validity: usize;
  /** Of a number, its bytes. */
  size: i32;
  /** A decimal's scale, a char's length, or the OID of an array's elements. */
  modifier: i32;
  /** A decimal whose trailing zeros are dropped. */
  floating: bool;
  /** The column of its elements, or of an enum's labels. */
  child: usize;
  /** In COPY's text formats: its values are always quoted; they can hold special characters. */
  forced: bool;
  scanned: bool;
  /** Of a timestamptz: the stretch of time in which the last offset holds. */
  periodStart: f64;
  periodEnd: f64;
  offset: i32;
}

export function columnAt(address: usize): Column {
  return changetype<Column>(address);
}

export function isNull(validity: usize, row: i32): bool {
  return validity !== 0 && (load<u8>(validity + (row >> 3)) & (1 << (row & 7))) === 0;
}

/** Has the caller write a value that the kernel has no way for, and gives its end. */
export declare function writeRare(column: Column, row: i32, at: usize): usize;

/** Has the caller set the column's period to the one around that moment. */
export declare function findPeriod(column: Column, seconds: f64): void;

export function storeBigEndian(at: usize, value: i32): void {
  store<i32>(at, bswap<i32>(value));
}

/** The two may overlap if `to` lies at least `SLACK` bytes before `from`. */
// @inline
export function copy(to: usize, from: usize, length: usize): usize {
  if (length > 1024) memory.copy(to, from, length);
  else {
    let done: usize = 0;
    do {
      v128.store(to + done, v128.load(from + done));
      v128.store(to + done, v128.load(from + done, 16), 16);
      done += 32;
    } while (done < length);
  }
  return to + length;
}
