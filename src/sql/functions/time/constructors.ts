/** Dates and times from numbers. */

import { SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { raise } from "../../expr.js";
import { letValue, overSql } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import { DAY, HOUR, MINUTE, makeInterval, POSTGRES_EPOCH, SECOND, timeAt } from "./clock-parts.js";
import { SESSION_ZONE } from "./sql-zones.js";
import { placeScript } from "./zones.js";

/** NULL if one of the values is. */
function outOfRange(what: string, format: string, ...values: string[]): string {
  const fields = `printf(${quoteText(format)}, ${values.join(", ")})`;
  return raise(SqlState.datetimeFieldOverflow, `${what} field value out of range: `, fields);
}

/** A negative year is BC, and there is no year 0. */
function makeDate(year: string, month: string, day: string): string {
  const counted = `${year} + CAST(${year} < 0 AS INTEGER)`;
  return `coalesce(CASE WHEN ${year} <> 0 THEN TRY(make_date(${counted}, ${month}, ${day})) END,
    ${outOfRange("date", "%d-%02d-%02d", counted, month, day)})`;
}

/** Microseconds since midnight. A leap second and 24:00 are allowed. */
function clockMicros(hour: string, minute: string, second: string): string {
  const micros = `CAST(${hour} AS BIGINT) * ${HOUR} + CAST(${minute} AS BIGINT) * ${MINUTE} + CAST(${second} * ${SECOND} AS BIGINT)`;
  return `CASE WHEN ${hour} BETWEEN 0 AND 24 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60
    AND TRY(${micros}) <= ${DAY} THEN ${micros} ELSE ${outOfRange("time", "%d:%02d:%02g", hour, minute, second)} END`;
}

function makeTimestamp(year: string, month: string, day: string, hour: string, minute: string, second: string): string {
  return `(${makeDate(year, month, day)} + to_microseconds(${clockMicros(hour, minute, second)}))`;
}

function interval({ arg }: Call): string {
  const wide = (index: number): string => `CAST(${arg(index).sql} AS BIGINT)`;
  return makeInterval({
    months: `${wide(0)} * 12 + ${wide(1)}`,
    days: `${wide(2)} * 7 + ${wide(3)}`,
    micros: `${wide(4)} * ${HOUR} + ${wide(5)} * ${MINUTE} + CAST(${arg(6).sql} * ${SECOND} AS BIGINT)`,
  });
}

/** Seconds since 1970 of PostgreSQL's first timestamp, and of DuckDB's last. */
const EPOCH_RANGE = "-210866803200 AND 9223372036854";

/** PostgreSQL rounds to microseconds after moving to its own epoch. */
function fromEpoch(seconds: string): string {
  const micros = `CAST((${seconds} - ${POSTGRES_EPOCH / SECOND}) * ${SECOND} AS BIGINT) + ${POSTGRES_EPOCH}`;
  return `CASE WHEN ${seconds} BETWEEN ${EPOCH_RANGE} THEN make_timestamptz(${micros})
    WHEN isinf(${seconds}) THEN CAST(CASE WHEN ${seconds} > 0 THEN 'infinity' ELSE '-infinity' END AS TIMESTAMPTZ)
    WHEN isnan(${seconds}) THEN ${raise(SqlState.datetimeFieldOverflow, "timestamp cannot be NaN")}
    ELSE ${raise(SqlState.datetimeFieldOverflow, "timestamp out of range: ", `printf('"%g"', ${seconds})`)} END`;
}

const DATE = "year int4, month int4, mday int4";
const TIME = "hour int4, min int4, sec float8";
const local = overSql(makeTimestamp);

export const constructorFunctions: FunctionTable = {
  "make_date(year int4, month int4, day int4) date": overSql(makeDate),
  [`make_time(${TIME}) time`]: (call) => letValue(call, overSql(clockMicros)(call), timeAt),
  [`make_timestamp(${DATE}, ${TIME}) timestamp`]: local,
  [`make_timestamptz(${DATE}, ${TIME}) timestamptz`]: (call) => SESSION_ZONE.instant(local(call)),
  [`make_timestamptz(${DATE}, ${TIME}, timezone text) timestamptz`]: (call) =>
    `${placeScript.name}(${call.arg(6).sql}, ${local(call)})`,
  "make_interval(years int4 = 0, months int4 = 0, weeks int4 = 0, days int4 = 0, hours int4 = 0, mins int4 = 0, secs float8 = 0) interval":
    interval,
  "timestamp(date, time) timestamp": "$1 + $2",
  "timestamptz(date, time) timestamptz": SESSION_ZONE.instant("$1 + $2"),
  "timestamptz(date, timetz) timestamptz": "$1 + $2",
  "to_timestamp(float8) timestamptz": overSql(fromEpoch),
};
