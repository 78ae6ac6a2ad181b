import { DuckDBDecimalValue, decimalValue } from "@duckdb/node-api";
import { type Datum, decimalOf, MAX_DECIMAL_WIDTH, T, type TypedDatum, type ValueType } from "../../types/index.js";
import { heldAlike } from "../preparing.js";

/** One parameter's values, over the executions of a batch. */
export interface BatchColumn {
  readonly type: ValueType;
  readonly values: readonly Datum[];
}

const INTEGERS = new Set([T.int2.pg, T.int4.pg, T.int8.pg]);
const NUMBERS = new Set([...INTEGERS, T.numeric.pg, T.float4.pg, T.float8.pg]);

/** Whether a value that goes straight into this type ends up the same, whatever its own width and scale. */
export function isWidenable({ pg }: ValueType): boolean {
  return NUMBERS.has(pg);
}

/** Undefined if some parameter's values have no type in common. Those in `widenable` may get a wider one. */
export function columnsOf(
  rows: readonly (readonly TypedDatum[])[],
  widenable: ReadonlySet<number>,
): BatchColumn[] | undefined {
  const columns: BatchColumn[] = [];
  for (const [index, first] of (rows[0] ?? []).entries()) {
    const values = rows.map((row) => row[index] ?? first);
    const present = values.filter(({ datum }) => datum !== null);
    const { type } = present[0] ?? first;
    const alike = !type.native && present.every((value) => value.type.pg === type.pg && heldAlike(value.type, type));
    const column = alike
      ? { type, values: values.map(({ datum }) => datum) }
      : widenable.has(index) && widened(values, present);
    if (!column) return undefined;
    columns.push(column);
  }
  return columns;
}

/** Integers of several widths, or numerics of several scales, in the one type that holds them all. */
function widened(values: readonly TypedDatum[], present: readonly TypedDatum[]): BatchColumn | undefined {
  if (present.every(({ type }) => INTEGERS.has(type.pg))) {
    return { type: T.int8, values: values.map(({ datum }) => (typeof datum === "number" ? BigInt(datum) : datum)) };
  }
  const decimals = present.map(({ datum }) => datum).filter((datum) => datum instanceof DuckDBDecimalValue);
  const scale = decimals.reduce((most, each) => Math.max(most, each.scale), 0);
  const width = scale + decimals.reduce((most, each) => Math.max(most, each.width - each.scale), 0);
  if (decimals.length < present.length || width > MAX_DECIMAL_WIDTH) return undefined;
  const rescaled = ({ datum }: TypedDatum) => {
    if (!(datum instanceof DuckDBDecimalValue)) return null;
    return decimalValue(
      datum.scale === scale ? datum.value : datum.value * 10n ** BigInt(scale - datum.scale),
      width,
      scale,
    );
  };
  return { type: decimalOf({ width, scale, floating: false }), values: values.map(rescaled) };
}
