/** A column of the chunk that COPY FROM is filling. */
export class Field {
  kind: i32;
  size: i32;
  /** A string's most bytes, a decimal's most digits, or a timestamp's most digits after the point. */
  limit: i32;
  scale: i32;
  /** NULL, or the text that stands for it, needs the caller's attention. */
  mindsNull: bool;
  values: usize;
  validity: usize;
}

export function fieldAt(fields: usize, index: i32): Field {
  return changetype<Field>(fields + index * FIELD_BYTES);
}

export const FIELD_BYTES = 32;

/** Has the caller read a field that the kernel declined. */
export declare function readRare(index: i32, row: i32, start: usize, end: usize): void;

/** The session's offset at a local time, in seconds east of UTC. */
export declare function localOffset(seconds: f64): i32;
