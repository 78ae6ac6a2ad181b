/** Arithmetic on intervals. */

import { HUGEINT } from "@duckdb/node-api";
import { SECONDS_PER_DAY } from "../../../types/datetime/calendar.js";
import { fromDuckDb, T } from "../../../types/index.js";
import { letValue, mapList, overSql } from "../compose.js";
import { DIVISION_BY_ZERO } from "../numbers/errors.js";
import { aggregate, type Call, type FunctionTable } from "../table.js";
import { DAY, daysOf, makeInterval, microsOf, monthsOf, SECOND } from "./clock-parts.js";

const DAYS_PER_MONTH = 30;
const SPAN = fromDuckDb(HUGEINT);

const allDays = (interval: string): string => `(${monthsOf(interval)} * ${DAYS_PER_MONTH} + ${daysOf(interval)})`;

const elapsed = (days: string, interval: string): string =>
  `(CAST(${days} AS HUGEINT) * ${DAY} + ${microsOf(interval)})`;

/** Microseconds, with months of 30 days: what PostgreSQL compares intervals by. */
function intervalSpan(interval: string): string {
  return elapsed(allDays(interval), interval);
}

/** The fraction of a month spills into days and that of a day into seconds, rounded as in `interval_div`. */
function divide(call: Call): string {
  const [interval, divisor] = [call.arg(0).sql, call.arg(1).sql];
  const months = `(${monthsOf(interval)} / ${divisor})`;
  const days = `(${daysOf(interval)} / ${divisor})`;
  const fraction = (value: string): string => `(${value} - trunc(${value}))`;
  const toMicro = (value: string): string => `CAST(${value} * ${SECOND} AS BIGINT) / ${SECOND}`;
  const quotient = letValue(call, toMicro(`${fraction(months)} * ${DAYS_PER_MONTH}`), (spiltDays) =>
    letValue(
      call,
      toMicro(`(${fraction(days)} + ${spiltDays} - trunc(${spiltDays})) * ${SECONDS_PER_DAY}`),
      (seconds) =>
        makeInterval({
          months: `trunc(${months})`,
          days: `trunc(${days}) + trunc(${spiltDays}) + trunc(${seconds} / ${SECONDS_PER_DAY})`,
          micros: `${microsOf(interval)} / ${divisor} + ${seconds} % ${SECONDS_PER_DAY} * ${SECOND}`,
        }),
    ),
  );
  return `CASE WHEN ${divisor} = 0 AND ${interval} IS NOT NULL THEN ${DIVISION_BY_ZERO} ELSE ${quotient} END`;
}

function justifyHours(interval: string): string {
  const micros = elapsed(daysOf(interval), interval);
  return makeInterval({ months: monthsOf(interval), days: `${micros} // ${DAY}`, micros: `${micros} % ${DAY}` });
}

function justifyDays(interval: string): string {
  const days = allDays(interval);
  return makeInterval({
    months: `${days} // ${DAYS_PER_MONTH}`,
    days: `${days} % ${DAYS_PER_MONTH}`,
    micros: microsOf(interval),
  });
}

function justify(interval: string): string {
  const micros = intervalSpan(interval);
  return makeInterval({
    months: `${micros} // ${DAY * DAYS_PER_MONTH}`,
    days: `${micros} // ${DAY} % ${DAYS_PER_MONTH}`,
    micros: `${micros} % ${DAY}`,
  });
}

/** DuckDB has no sum of intervals, so each count is summed alone. DISTINCT must see the intervals whole. */
function sum(call: Call): string {
  const { sql } = call.arg(0);
  const total = (part: (interval: string) => string): string =>
    call.distinct ? `list_sum(${mapList(call, call.aggregate("list", sql), part)})` : call.aggregate("sum", part(sql));
  return makeInterval({ months: total(monthsOf), days: total(daysOf), micros: total(microsOf) });
}

function average(call: Call): string {
  const count = `CAST(${call.aggregate("count", call.arg(0).sql)} AS DOUBLE)`;
  return call.invoke("/", { sql: sum(call), type: T.interval }, { sql: count, type: T.float8 }).sql;
}

export const intervalFunctions: FunctionTable = {
  "+(interval, interval) interval": "$1 + $2",
  "-(interval, interval) interval": "$1 - $2",
  "-(interval) interval": "- $1",
  "*(interval, float8) interval": "$1 * $2",
  "*(float8, interval) interval": "$2 * $1",
  "/(interval, float8) interval": divide,
  "justify_hours(interval) interval": overSql(justifyHours),
  "justify_days(interval) interval": overSql(justifyDays),
  "justify_interval(interval) interval": overSql(justify),
  "sort_key(interval) numeric": ({ arg }) => ({ sql: intervalSpan(arg(0).sql), type: SPAN }),
  "sum(interval) interval": aggregate(sum),
  "avg(interval) interval": aggregate(average),
};
