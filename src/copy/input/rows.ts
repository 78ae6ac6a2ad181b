import { PgError, SqlState } from "../../errors.js";
import type { Field } from "../../types/index.js";
import type { CopyOptions } from "../options.js";

/** What the readers of the three formats share. */

export interface InputColumn extends Field {
  readonly notNull: boolean;
  readonly forceNotNull: boolean;
  readonly forceNull: boolean;
}

export interface Target {
  readonly table: string;
  readonly columns: readonly InputColumn[];
  readonly options: CopyOptions;
}

/** In place of a field's start. */
export const NULL_FIELD = -1;

/** Splits bytes into rows and fields. After `read` gives a row, the other members describe it. */
export interface RowReader {
  /** Holds the fields, with their quotes and escapes undone. */
  readonly fieldBytes: Buffer;
  /** Where the row begins in them. */
  readonly firstByte: number;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** It can differ from the number of columns. */
  readonly count: number;
  readonly line: number;
  /** How many of the bytes given to `open` are read. */
  readonly position: number;
  /** Begins on new bytes, which start with those that were left over. With `last`, no more will come. */
  open(bytes: Buffer, last: boolean): void;
  /** False when no whole row is left. */
  read(): boolean;
  /** The row as it was sent. Undefined in the binary format. */
  text(): string | undefined;
}

export function badFormat(message: string, hint?: string): PgError {
  return new PgError(SqlState.badCopyFileFormat, message, { hint });
}

const SHOWN_BYTES = 100;

/** Data as an error's context shows it. */
export function shown(text: string, limit = SHOWN_BYTES): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(limit));
  return read < text.length ? `${text.slice(0, read)}...` : text;
}

/** Adds where in the data an error arose, below any context that it has. */
export function located(error: unknown, place: string): unknown {
  if (!(error instanceof PgError)) return error;
  const { where } = error.fields;
  return new PgError(error.code, error.message, {
    ...error.fields,
    where: where === undefined ? place : `${where}\n${place}`,
  });
}
