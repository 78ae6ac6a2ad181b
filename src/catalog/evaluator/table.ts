import { remembered } from "../lazy.js";
import type { Value } from "./values.js";

const NO_ROWS: readonly never[] = [];

/** Rows, with an index on each column that has been searched. */
export class Table<Row> {
  readonly #indexes = new Map<number, ReadonlyMap<Value, readonly Row[]>>();
  readonly #keysOf: (column: number) => readonly Value[];

  constructor(
    readonly rows: readonly Row[],
    columns: { reader(column: number): (row: Row) => Value },
  ) {
    this.#keysOf = (column) => rows.map(columns.reader(column));
  }

  /** The rows that have one of the values in the column, which must be of a scalar type. */
  find(column: number, values: readonly Value[]): readonly Row[] {
    const index = this.#index(column);
    if (values.length === 1) return index.get(values[0] ?? null) ?? NO_ROWS;
    return [...new Set(values)].flatMap((value) => index.get(value) ?? NO_ROWS);
  }

  rowsPerValue(column: number): number {
    return this.rows.length / Math.max(1, this.#index(column).size);
  }

  #index(column: number): ReadonlyMap<Value, readonly Row[]> {
    return remembered(this.#indexes, column, () => {
      const [index, keys] = [new Map<Value, Row[]>(), this.#keysOf(column)];
      this.rows.forEach((row, position) => {
        const value = keys[position] ?? null;
        const alike = index.get(value);
        if (alike) alike.push(row);
        else if (value !== null) index.set(value, [row]);
      });
      return index;
    });
  }
}
