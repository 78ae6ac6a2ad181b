/** The aggregates that are called WITHIN GROUP. */
import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, memberName, recordOf, T } from "../../../types/index.js";
import { type Expr, raise, type SortKey } from "../../expr.js";
import { mapList } from "../compose.js";
import { forEach, pipeline } from "../entries.js";
import { type Call, type FunctionTable, orderedSet } from "../table.js";

/** SQL for the percentile of the sorted list `v.items` at a fraction. */
type Percentile = (call: Call, fraction: string) => string;

const discrete: Percentile = (_, fraction) => `v.items[greatest(CAST(ceil(${fraction} * len(v.items)) AS BIGINT), 1)]`;

/** DuckDB's `quantile_cont` needs a constant fraction, and rounds differently. */
const continuous: Percentile = (call, fraction) => {
  const place = `(${fraction} * (len(v.items) - 1))`;
  const item = (side: string): Expr => ({
    sql: `v.items[CAST(${side}(${place}) AS BIGINT) + 1]`,
    type: call.arg(1).type,
  });
  const [low, high] = [item("floor"), item("ceil")];
  const share = { sql: `(${place} - floor(${place}))`, type: T.float8 };
  const between =
    low.type.duckdb === "DOUBLE"
      ? `${low.sql} + ${share.sql} * (${high.sql} - ${low.sql})`
      : call.invoke("+", low, call.invoke("*", call.invoke("-", high, low), share)).sql;
  return `CASE WHEN ${share.sql} = 0 THEN ${low.sql} ELSE ${between} END`;
};

function percentile(pick: Percentile): (call: Call) => Expr {
  return (call) => {
    const at = (fraction: string) => {
      const text = call.cast({ sql: fraction, type: T.float8 }, T.text).sql;
      const invalid = raise(
        SqlState.numericValueOutOfRange,
        "percentile value ",
        `${text} || ' is not between 0 and 1'`,
      );
      return `CASE WHEN ${fraction} BETWEEN 0 AND 1 THEN ${pick(call, fraction)} WHEN ${fraction} IS NOT NULL THEN ${invalid} END`;
    };
    const depth = call.arg(0).type.dimensions ?? 0;
    const nested = (sql: string, left: number): string =>
      left === 0 ? at(sql) : mapList(call, sql, (item) => nested(item, left - 1));
    const items = call.template("list_filter(@list($2), lambda item: item IS NOT NULL)");
    const sql = pipeline(
      [{ items, wanted: call.arg(0).sql }],
      `CASE WHEN len(v.items) > 0 THEN ${nested("v.wanted", depth)} END`,
    );
    const { type } = call.arg(1);
    return { sql, type: depth === 0 ? type : arrayOf(type, depth) };
  };
}

/** Of equally frequent values, DuckDB takes the first that it meets. */
function mode(call: Call): Expr {
  const value = call.arg(0);
  const key = call.equatable(value);
  const template = key === value ? "@mode($1)" : "@list($1)[list_position(@list($2), @mode($2))]";
  return { sql: call.template(template, [value, key]), type: value.type };
}

/** SQL that is true if `value` sorts ahead of `given`. Where they tie, it is `tied`. */
function sortsAhead(call: Call, { value, descending, nullsFirst }: SortKey, given: Expr, tied: string): string {
  const [missing, present] = nullsFirst ? [value, given] : [given, value];
  const compare = (operator: string) => call.invoke(operator, value, given).sql;
  return `CASE WHEN ${compare(descending ? ">" : "<")} OR (${missing.sql} IS NULL AND ${present.sql} IS NOT NULL) THEN true
    WHEN ${compare("=")} OR (${missing.sql} IS NULL AND ${present.sql} IS NULL) THEN ${tied} ELSE false END`;
}

/**
 * A result from `v.ahead`, the rows that sort ahead of the hypothetical one, and `v.total`. The direct arguments stay
 * outside the aggregate, where grouping sets can make them NULL.
 */
function hypothetical(result: string, withPeers = false): (call: Call) => string {
  return (call) => {
    const { order } = call;
    if (call.args.length !== 2 * order.length) {
      const message = "the number of hypothetical arguments must match the number of ordering columns";
      throw new PgError(SqlState.undefinedFunction, message);
    }
    const given = order.map(({ value }, index) => {
      const arg = call.arg(index);
      return arg.type.pg.oid === T.unknown.pg.oid ? call.cast(arg, value.type) : arg;
    });
    const test = order.reduceRight((tied, key, index) => {
      const value = { sql: `struct_extract(peer, '${memberName(index)}')`, type: key.value.type };
      return sortsAhead(call, { ...key, value }, { sql: `v.k${index}`, type: (given[index] ?? value).type }, tied);
    }, String(withPeers));
    const members = order.map(({ value }, index) => `${memberName(index)}: ${value.sql}`);
    const rows = call.aggregate("list", `{${members.join(", ")}}`);
    const values = {
      rows: `coalesce(${rows}, [])`,
      ...Object.fromEntries(given.map(({ sql }, index) => [`k${index}`, sql])),
    };
    const type = arrayOf(recordOf(order.map(({ value }) => ({ name: "", type: value.type }))));
    const ahead = call.equatable({ sql: `list_filter(v.rows, lambda peer: ${test})`, type }).sql;
    return pipeline([values, { ahead, total: "len(v.rows)" }], result);
  };
}

const HYPOTHETICAL: Readonly<Record<string, (call: Call) => string>> = {
  "rank(variadic any) int8": hypothetical("len(v.ahead) + 1"),
  "dense_rank(variadic any) int8": hypothetical("len(list_distinct(v.ahead)) + 1"),
  "percent_rank(variadic any) float8": hypothetical("len(v.ahead) / greatest(v.total, 1)"),
  "cume_dist(variadic any) float8": hypothetical("(len(v.ahead) + 1) / (v.total + 1)", true),
};

export const orderedAggregates: FunctionTable = {
  ...forEach(["float8", "interval"], (type) => ({
    [`percentile_cont(float8, ${type}) ${type}`]: orderedSet(percentile(continuous)),
    [`percentile_cont(float8[], ${type}) ${type}[]`]: orderedSet(percentile(continuous)),
  })),
  "percentile_disc(float8, anyelement) anyelement": orderedSet(percentile(discrete)),
  "percentile_disc(float8[], anyelement) anyarray": orderedSet(percentile(discrete)),
  "mode(anyelement) anyelement": orderedSet(mode),
  ...forEach(Object.entries(HYPOTHETICAL), ([signature, translate]) => ({
    [signature]: { ...orderedSet(translate), acceptsUnknown: true },
  })),
};
