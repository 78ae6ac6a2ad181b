/** SQL that takes times and intervals apart, and puts them together. */

import { SqlState } from "../../../errors.js";
import { DAYS_BETWEEN_EPOCHS, MICROS_PER_SECOND } from "../../../types/datetime/calendar.js";
import { raise } from "../../expr.js";

/** Lengths in microseconds. */
export const SECOND = MICROS_PER_SECOND;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** 2000-01-01, from which PostgreSQL counts. */
export const POSTGRES_EPOCH = DAYS_BETWEEN_EPOCHS * DAY;

export const TIMESTAMP_OUT_OF_RANGE = raise(SqlState.datetimeFieldOverflow, "timestamp out of range");

/** An interval is three independent counts: months, days and microseconds. */
export const monthsOf = (interval: string): string => `(year(${interval}) * 12 + month(${interval}))`;
export const daysOf = (interval: string): string => `day(${interval})`;
export const microsOf = (interval: string): string =>
  `(hour(${interval}) * ${HOUR} + minute(${interval}) * ${MINUTE} + microsecond(${interval}))`;

/** Each count is SQL for a whole number; one that is left out is zero. */
export function makeInterval({ months, days, micros }: { months?: string; days?: string; micros?: string }): string {
  const counted = (make: string, count: string | undefined, type: string): string[] =>
    count === undefined ? [] : [`${make}(CAST(${count} AS ${type}))`];
  const parts = [
    ...counted("to_months", months, "INTEGER"),
    ...counted("to_days", days, "INTEGER"),
    ...counted("to_microseconds", micros, "BIGINT"),
  ];
  return `(${parts.join(" + ")})`;
}

/** The time of day at so many microseconds. DuckDB's addition would wrap 24:00 round to 00:00. */
export function timeAt(micros: string): string {
  return `(CASE WHEN ${micros} = ${DAY} THEN TIME '24:00:00' ELSE TIME '00:00:00' + to_microseconds(${micros}) END)`;
}

/** `+05:30:00` for an offset in seconds east of Greenwich. */
export function offsetText(seconds: string): string {
  const clock = `CAST(TIME '00:00:00' + to_seconds(abs(${seconds})) AS VARCHAR)`;
  return `(CASE WHEN ${seconds} < 0 THEN '-' ELSE '+' END || ${clock})`;
}

/** Of a timetz, in seconds east of Greenwich. */
export const offsetOfTime = (time: string): string => `date_part('timezone', ${time})`;

export function timeWithOffset(time: string, seconds: string): string {
  return `CAST(CAST(${time} AS VARCHAR) || ${offsetText(seconds)} AS TIMETZ)`;
}

/** The remainder that is never negative. */
export function floorMod(dividend: string, divisor: string | number): string {
  return `((${dividend} % ${divisor} + ${divisor}) % ${divisor})`;
}

/** `sql` is NULL for an infinite value, which then stands for itself. */
export function keepInfinity(sql: string, value: string, type: "TIMESTAMP" | "TIMESTAMPTZ"): string {
  return `coalesce(${sql}, CASE WHEN isinf(${value}) THEN CAST(${value} AS ${type}) END)`;
}
