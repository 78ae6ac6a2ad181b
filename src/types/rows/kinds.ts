/** What the kernel in wasm/ and its caller must agree on. Both compile this file. */

/** How a column's values are written. */
export enum Kind {
  Bytes,
  PaddedText,
  JsonbBinary,
  ByteaHex,
  BoolText,
  /** These two are of at most 64 bits, and the second has 1 to `SHORT_SCALE` digits after the point. */
  IntegerText,
  DecimalText,
  ExactText,
  UnsignedText,
  FloatText,
  NumericBinary,
  BigEndian,
  UuidText,
  UuidBinary,
  DateText,
  TimeText,
  TimestampText,
  TimestamptzText,
  DateBinary,
  TimestampBinary,
  IntervalText,
  IntervalBinary,
  /** Of an enum that is held in one byte. */
  Label,
  ListText,
  ListBinary,
}

export const SHORT_SCALE = 8;

/** A writer may scribble on this many bytes past the end of a value, and read as many past its input. */
export const SLACK = 32;

/** The rows that are written together have this much room, unless one alone needs more. */
export const BLOCK_BYTES = 128 * 1024;

/** A run of strings: its first and last address (64 bits each), the row of the first, and where its copy lies. */
export const RUN_BYTES = 24;
export const RUN_FIRST_ROW = 16;
export const RUN_COPY = 20;

/** A string in a vector is 16 bytes: its length, then either up to this many bytes, or a prefix and an address. */
export const INLINE_BYTES = 12;

/** The room that the kernel needs to note where one field of a line lies. */
export const PLACE_BYTES = 12;

/** How a field of COPY's input is read. Whatever the kernel declines goes to the type's input function. */
export enum FieldKind {
  String,
  /** Without its trailing blanks. */
  PaddedString,
  Bool,
  Integer,
  Decimal,
  Float,
  Date,
  Time,
  Timestamp,
  Timestamptz,
  Uuid,
  BinaryString,
  BigEndian,
  BinaryBool,
  BinaryDecimal,
  BinaryUuid,
  BinaryDate,
  BinaryTimestamp,
  /** The kernel declines every value. */
  Other,
}
