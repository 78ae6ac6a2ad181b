/**
 * How DuckDB holds a range: `filled`, false for the empty range, then two bounds. A bound's members are ordered so that
 * comparing two bounds, or two ranges, is comparing the STRUCTs.
 *
 * | Member  | Meaning                                                                          |
 * | ------- | -------------------------------------------------------------------------------- |
 * | `rank`  | -1 for no lower bound, 1 for no upper bound, and otherwise 0                     |
 * | `value` | NULL where there is no bound                                                     |
 * | `nudge` | 1 for an exclusive lower bound, -1 for an exclusive upper bound, and otherwise 0 |
 * | `scale` | The places that a numeric is written with. No part of the order                  |
 *
 * The empty range has no bounds, and both ranks 0.
 */

/** By the range type's name: the name of its bounds' type. */
export const RANGE_SUBTYPES = {
  int4range: "int4",
  int8range: "int8",
  numrange: "numeric",
  daterange: "date",
  tsrange: "timestamp",
  tstzrange: "timestamptz",
} as const;

export type RangeName = keyof typeof RANGE_SUBTYPES;

/** The ranges whose bounds are moved to the form `[lower,upper)`. */
export const DISCRETE_RANGES: ReadonlySet<string> = new Set(["int4range", "int8range", "daterange"]);

export const BOUNDS_OUT_OF_ORDER = "range lower bound must be less than or equal to range upper bound";

export function rangeStruct(value: string): string {
  const bound = `STRUCT(rank TINYINT, "value" ${value}, nudge TINYINT, scale TINYINT)`;
  return `STRUCT(filled BOOLEAN, lower ${bound}, upper ${bound})`;
}
