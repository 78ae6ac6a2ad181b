/** The built-in range types, in SQL. `types/range-layout.ts` says how they are held. */

import { SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { BOUNDS_OUT_OF_ORDER, DISCRETE_RANGES, RANGE_SUBTYPES, type RangeName } from "../../types/range-layout.js";
import { type Expr, raise } from "../expr.js";
import { filterList, isComputed, letValue } from "./compose.js";
import { forEach, pipeline } from "./entries.js";
import { scaleOf } from "./numbers/scales.js";
import { SPELLED_NUMERIC } from "./numbers/shape.js";
import { aggregate, type Call, type FunctionTable, type Library } from "./table.js";

const member = (struct: string, name: string): string => `struct_extract(${struct}, '${name}')`;
const filled = (range: string): string => member(range, "filled");
const lower = (range: string): string => member(range, "lower");
const upper = (range: string): string => member(range, "upper");

function bound(rank: string, value: string, nudge: string, scale = "0"): string {
  return `struct_pack(rank := CAST(${rank} AS TINYINT), "value" := ${value}, nudge := CAST(${nudge} AS TINYINT), scale := CAST(${scale} AS TINYINT))`;
}

/** The bound on the other side of the same point: what follows an upper bound (1), or precedes a lower one (-1). */
function beyond(given: string, step: 1 | -1): string {
  return bound(
    member(given, "rank"),
    member(given, "value"),
    `${member(given, "nudge")} + ${step}`,
    member(given, "scale"),
  );
}

function unscaled(given: string): string {
  return bound(member(given, "rank"), member(given, "value"), member(given, "nudge"));
}

/** Member by member, to leave out the scale. */
function precedes(a: string, operator: "<" | "<=" | "=", b: string): string {
  const test = (name: string, sign: string): string => `${member(a, name)} ${sign} ${member(b, name)}`;
  if (operator === "=")
    return `(${test("rank", "=")} AND coalesce(${test("value", "=")}, true) AND ${test("nudge", "=")})`;
  return `(CASE WHEN ${test("rank", "<>")} THEN ${test("rank", "<")} WHEN ${test("value", "<>")} THEN ${test("value", "<")} ELSE ${test("nudge", operator)} END)`;
}

const earlier = (a: string, b: string): string => `(CASE WHEN ${precedes(a, "<", b)} THEN ${a} ELSE ${b} END)`;
const later = (a: string, b: string): string => `(CASE WHEN ${precedes(b, "<", a)} THEN ${a} ELSE ${b} END)`;

const overlaps = (a: string, b: string): string =>
  `${precedes(lower(a), "<=", upper(b))} AND ${precedes(lower(b), "<=", upper(a))}`;
const meets = (a: string, b: string): string => precedes(beyond(upper(a), 1), "=", lower(b));
const adjacent = (a: string, b: string): string => `(${meets(a, b)} OR ${meets(b, a)})`;
const covers = (a: string, b: string): string =>
  `${precedes(lower(a), "<=", lower(b))} AND ${precedes(upper(b), "<=", upper(a))}`;

type Relation = (a: string, b: string) => string;

const ofFilled =
  (test: Relation): Relation =>
  (a, b) =>
    `${filled(a)} AND ${filled(b)} AND ${test(a, b)}`;
const contains: Relation = (a, b) => `NOT ${filled(b)} OR (${filled(a)} AND ${covers(a, b)})`;

const RELATIONS: Readonly<Record<string, Relation>> = {
  "@>": contains,
  "<@": (a, b) => contains(b, a),
  "&&": ofFilled(overlaps),
  "-|-": ofFilled(adjacent),
  "<<": ofFilled((a, b) => precedes(upper(a), "<", lower(b))),
  ">>": ofFilled((a, b) => precedes(upper(b), "<", lower(a))),
  "&<": ofFilled((a, b) => precedes(upper(a), "<=", upper(b))),
  "&>": ofFilled((a, b) => precedes(lower(b), "<=", lower(a))),
};

/** Gives NULL for a NULL. Arguments that are computed are evaluated once. */
function binary(body: Relation): (call: Call) => string {
  const strict: Relation = (a, b) => `CASE WHEN ${a} IS NOT NULL AND ${b} IS NOT NULL THEN ${body(a, b)} END`;
  return ({ args, arg }) =>
    args.some(isComputed)
      ? pipeline([{ a: arg(0).sql, b: arg(1).sql }], strict("v.a", "v.b"))
      : strict(arg(0).sql, arg(1).sql);
}

function emptyRange({ duckdb }: ValueType): string {
  return `CAST(row(false, row(0, NULL, 0, 0), row(0, NULL, 0, 0)) AS ${duckdb})`;
}

function between(type: ValueType, from: string, to: string): string {
  const range = `struct_pack(filled := true, lower := ${from}, upper := ${to})`;
  return `CASE WHEN ${precedes(from, "<=", to)} THEN ${range} ELSE ${emptyRange(type)} END`;
}

function construct(type: ValueType, subtype: ValueType): (call: Call) => string {
  return (call) => {
    const scale = (index: number): string =>
      subtype.decimal
        ? `least(coalesce(${scaleOf(call.cast(call.arg(index), T.text).sql)}, 0), ${subtype.decimal.scale})`
        : "0";
    const given = {
      a: call.assign(call.arg(0), subtype).sql,
      b: call.assign(call.arg(1), subtype).sql,
      a_scale: scale(0),
      b_scale: scale(1),
      flags: call.arg(2).sql,
    };
    const side = (name: "a" | "b", outward: number, open: string): string => {
      const value = `v.${name}`;
      const written = bound(
        `CASE WHEN ${value} IS NULL THEN ${outward} ELSE 0 END`,
        value,
        `CASE WHEN ${value} IS NOT NULL AND ${open} THEN ${-outward} ELSE 0 END`,
        `v.${name}_scale`,
      );
      if (!DISCRETE_RANGES.has(type.pg.name)) return written;
      const moves = `${subtype === T.date ? `isfinite(${value})` : `${value} IS NOT NULL`} AND ${name === "a" ? open : `NOT ${open}`}`;
      return `CASE WHEN ${moves} THEN ${bound("0", `${value} + 1`, name === "a" ? "0" : "-1")} ELSE ${written} END`;
    };
    const checked = `CASE WHEN v.flags IS NULL THEN ${raise(SqlState.dataException, "range constructor flags argument must not be null")}
      WHEN v.flags NOT IN ('[]', '[)', '(]', '()') THEN ${raise(SqlState.syntaxError, "invalid range bound flags")}
      WHEN v.a > v.b THEN ${raise(SqlState.dataException, BOUNDS_OUT_OF_ORDER)}
      ELSE ${side("a", -1, "starts_with(v.flags, '(')")} END`;
    return pipeline(
      [given, { low: checked, high: side("b", 1, "ends_with(v.flags, ')')") }],
      between(type, "v.low", "v.high"),
    );
  };
}

function combinations(type: ValueType): Readonly<Record<string, Relation>> {
  const gap = (operation: string): string =>
    raise(SqlState.dataException, `result of range ${operation} would not be contiguous`);
  const hull: Relation = (a, b) =>
    `struct_pack(filled := true, lower := ${earlier(lower(a), lower(b))}, upper := ${later(upper(a), upper(b))})`;
  const either = (a: string, b: string): string => `WHEN NOT ${filled(a)} THEN ${b} WHEN NOT ${filled(b)} THEN ${a}`;
  const shared: Relation = (a, b) =>
    `struct_pack(filled := true, lower := ${later(lower(a), lower(b))}, upper := ${earlier(upper(a), upper(b))})`;
  const meet = ofFilled(overlaps);
  return {
    range_merge: (a, b) => `CASE ${either(a, b)} ELSE ${hull(a, b)} END`,
    "+": (a, b) =>
      `CASE ${either(a, b)} WHEN (${overlaps(a, b)}) OR ${adjacent(a, b)} THEN ${hull(a, b)} ELSE ${gap("union")} END`,
    "*": (a, b) => `CASE WHEN ${meet(a, b)} THEN ${shared(a, b)} ELSE ${emptyRange(type)} END`,
    "-": (a, b) => {
      const [keepsStart, keepsEnd] = [precedes(lower(a), "<", lower(b)), precedes(upper(b), "<", upper(a))];
      return `CASE WHEN NOT (${meet(a, b)}) THEN ${a} WHEN ${keepsStart} AND ${keepsEnd} THEN ${gap("difference")}
        WHEN ${keepsStart} THEN struct_pack(filled := true, lower := ${lower(a)}, upper := ${beyond(lower(b), -1)})
        WHEN ${keepsEnd} THEN struct_pack(filled := true, lower := ${beyond(upper(b), 1)}, upper := ${upper(a)})
        ELSE ${emptyRange(type)} END`;
    },
  };
}

function intersectAll(call: Call): string {
  const { type } = call.arg(0);
  const [all, next] = [call.variable(), call.variable()];
  const common = call.invoke("*", { sql: all, type }, { sql: next, type }).sql;
  const present = filterList(call, call.template("@list($1)"), (range) => `${range} IS NOT NULL`);
  return letValue(
    call,
    present,
    (list) => `list_reduce(CASE WHEN len(${list}) > 0 THEN ${list} END, lambda ${all}, ${next}: ${common})`,
  );
}

function boundValue(side: (range: string) => string, subtype: ValueType): (call: Call) => Expr {
  return ({ arg }) => {
    const [value, scale] = ["value", "scale"].map((name) => member(side(arg(0).sql), name));
    const text = `rtrim(left(CAST(${value} AS VARCHAR), strpos(CAST(${value} AS VARCHAR), '.') + ${scale}), '.')`;
    return {
      sql: String(value),
      type: subtype,
      spelled: subtype.decimal && (() => ({ sql: text, type: SPELLED_NUMERIC })),
    };
  };
}

const holds: Relation = (range, value) => {
  const point = bound("0", value, "0");
  return `${filled(range)} AND ${precedes(lower(range), "<=", point)} AND ${precedes(point, "<=", upper(range))}`;
};

function rangeFunctions(name: RangeName): FunctionTable {
  const element = RANGE_SUBTYPES[name];
  const [type, subtype] = [T[name], T[element]];
  const [range, pair] = [`(${name})`, `(${name}, ${name})`];
  const unbounded = (side: string): string => `${member(side, "rank")} <> 0`;
  const inclusive = (side: string): string =>
    `${filled("$1")} AND NOT ${unbounded(side)} AND ${member(side, "nudge")} = 0`;
  return {
    [`${name}(${element}, ${element}, text = '[)') ${name}`]: construct(type, subtype),
    ...forEach(Object.entries(RELATIONS), ([operator, test]) => ({ [`${operator}${pair} bool`]: binary(test) })),
    ...forEach(Object.entries(combinations(type)), ([operator, combine]) => ({
      [`${operator}${pair} ${name}`]: binary(combine),
    })),
    [`@>(${name}, ${element}) bool`]: binary(holds),
    [`<@(${element}, ${name}) bool`]: binary((value, whole) => holds(whole, value)),
    [`range_intersect_agg${range} ${name}`]: aggregate(intersectAll),
    [`lower${range} ${element}`]: boundValue(lower, subtype),
    [`upper${range} ${element}`]: boundValue(upper, subtype),
    [`isempty${range} bool`]: `NOT ${filled("$1")}`,
    [`lower_inc${range} bool`]: inclusive(lower("$1")),
    [`upper_inc${range} bool`]: inclusive(upper("$1")),
    [`lower_inf${range} bool`]: unbounded(lower("$1")),
    [`upper_inf${range} bool`]: unbounded(upper("$1")),
  };
}

export const ranges: Library = {
  functions: {
    ...forEach(Object.keys(RANGE_SUBTYPES) as RangeName[], rangeFunctions),
    "sort_key(numrange) numrange": `CASE WHEN $1 IS NOT NULL THEN struct_pack(filled := ${filled("$1")}, lower := ${unscaled(lower("$1"))}, upper := ${unscaled(upper("$1"))}) END`,
  },
};
