import type { Groups } from "../groups.js";
import { gathered, remembered } from "../lazy.js";
import type { Value } from "./values.js";

const NO_ROWS: readonly never[] = [];

/** A row's key in an index. NULL equals nothing, so it is none. */
export function indexKey<Row>(read: (row: Row) => Value): (row: Row) => Value[] {
  return (row) => {
    const value = read(row);
    return value === null ? [] : [value];
  };
}

/** Rows, with an index on each column that has been searched. */
export class Table<Row> {
  readonly #indexes = new Map<number, Groups<Value, Row>>();

  constructor(
    readonly rows: readonly Row[],
    private readonly groupBy: (column: number) => Groups<Value, Row>,
  ) {}

  /** The rows that have one of the values in the column, which must be of a scalar type. */
  find(column: number, values: readonly Value[]): readonly Row[] {
    const index = this.#index(column);
    if (values.length === 1) return index.get(values[0] ?? null) ?? NO_ROWS;
    return gathered(new Set(values), (value) => index.get(value) ?? NO_ROWS);
  }

  rowsPerValue(column: number): number {
    return this.rows.length / Math.max(1, this.#index(column).size);
  }

  #index(column: number): Groups<Value, Row> {
    return remembered(this.#indexes, column, () => this.groupBy(column));
  }
}
