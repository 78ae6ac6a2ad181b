/**
 * In AssemblyScript, the inner loops of results and COPY TO, from copies of DuckDB's vectors to the bytes of messages,
 * and of COPY FROM (input/). src/types/rows/ fills the memory, and makes sure that every row has room.
 * `npm run kernel` compiles it.
 */
import { Column } from "./column";

export * from "./input/index";
export { frameCounted, frameDelimited, nextRow, writeRows, writeValues } from "./rows";
export { findRuns, longestString } from "./strings";

export const firstFreeByte: usize = __heap_base;
export const columnBytes: usize = offsetof<Column>();

export function describeColumn(
  column: Column,
  kind: i32,
  values: usize,
  validity: usize,
  size: i32,
  modifier: i32,
  floating: bool,
  child: usize,
): void {
  column.kind = kind;
  column.values = values;
  column.validity = validity;
  column.size = size;
  column.modifier = modifier;
  column.floating = floating;
  column.child = child;
  setPeriod(column, 0, 0, 0);
}

export function setPeriod(column: Column, start: f64, end: f64, offset: i32): void {
  column.periodStart = start;
  column.periodEnd = end;
  column.offset = offset;
}

export function setQuoting(column: Column, forced: bool, scanned: bool): void {
  column.forced = forced;
  column.scanned = scanned;
}
