/** Adding to and subtracting dates and times. */

import { SqlState } from "../../../errors.js";
import { raise } from "../../expr.js";
import { letValue, overSql } from "../compose.js";
import type { Call, FunctionTable, Translator } from "../table.js";
import { ofNow } from "./clock.js";
import { daysOf, microsOf, monthsOf, TIMESTAMP_OUT_OF_RANGE } from "./clock-parts.js";
import { inSessionZone, SESSION_ZONE, sessionLocal, UTC } from "./sql-zones.js";

/** Months, then days, move the local time, each settling on a real instant; the rest is elapsed time. */
function shiftInstant(translator: Translator, instant: string, interval: string): string {
  const step = (from: string, unit: string, count: string): string => {
    const moved = SESSION_ZONE.instant(`${SESSION_ZONE.local(from)} + to_${unit}(CAST(${count} AS INTEGER))`);
    return `CASE WHEN ${count} = 0 THEN ${from} ELSE ${moved} END`;
  };
  return inSessionZone(instant, (zone) => {
    if (zone === UTC) return zone.instant(`${zone.local(instant)} + ${interval}`);
    const day = letValue(translator, step(instant, "months", monthsOf(interval)), (month) =>
      step(month, "days", daysOf(interval)),
    );
    return `${day} + to_microseconds(${microsOf(interval)})`;
  });
}

function unlessInfinite(left: string, right: string, error: string, sql: string): string {
  return `CASE WHEN isinf(${left}) AND ${right} IS NOT NULL OR isinf(${right}) AND ${left} IS NOT NULL THEN ${error}
    ELSE ${sql} END`;
}

function difference(kind: string, subtract: (left: string, right: string) => string): (call: Call) => string {
  const infinite = raise(SqlState.datetimeFieldOverflow, `cannot subtract infinite ${kind}`);
  return overSql((left, right) => unlessInfinite(left, right, infinite, subtract(left, right)));
}

function age(later: string, earlier: string): string {
  return unlessInfinite(later, earlier, TIMESTAMP_OUT_OF_RANGE, `age(${later}, ${earlier})`);
}

const MIDNIGHT = "CAST(CAST(now() AS DATE) AS TIMESTAMP)";

export const arithmeticFunctions: FunctionTable = {
  "+(date, int4) date": "$1 + $2",
  "+(int4, date) date": "$2 + $1",
  "-(date, int4) date": "$1 - $2",
  "-(date, date) int4": difference("dates", (left, right) => `CAST(${left} - ${right} AS INTEGER)`),
  "+(date, interval) timestamp": "$1 + $2",
  "+(interval, date) timestamp": "$2 + $1",
  "-(date, interval) timestamp": "$1 - $2",
  "+(date, time) timestamp": "$1 + $2",
  "+(time, date) timestamp": "$2 + $1",
  "+(date, timetz) timestamptz": "$1 + $2",
  "+(timetz, date) timestamptz": "$2 + $1",

  "+(time, interval) time": "$1 + $2",
  "+(interval, time) time": "$2 + $1",
  "-(time, interval) time": "$1 - $2",
  "-(time, time) interval": "to_microseconds(epoch_us($1) - epoch_us($2))",
  "+(timetz, interval) timetz": "$1 + $2",
  "+(interval, timetz) timetz": "$2 + $1",
  "-(timetz, interval) timetz": "$1 - $2",

  "+(timestamp, interval) timestamp": "$1 + $2",
  "+(interval, timestamp) timestamp": "$2 + $1",
  "-(timestamp, interval) timestamp": "$1 - $2",
  "-(timestamp, timestamp) interval": difference("timestamps", (left, right) => `${left} - ${right}`),

  "+(timestamptz, interval) timestamptz": (call) => shiftInstant(call, call.arg(0).sql, call.arg(1).sql),
  "+(interval, timestamptz) timestamptz": (call) => shiftInstant(call, call.arg(1).sql, call.arg(0).sql),
  "-(timestamptz, interval) timestamptz": (call) => shiftInstant(call, call.arg(0).sql, `(-${call.arg(1).sql})`),
  "-(timestamptz, timestamptz) interval": difference(
    "timestamps",
    (left, right) => `${UTC.local(left)} - ${UTC.local(right)}`,
  ),

  "age(timestamp, timestamp) interval": overSql(age),
  "age(timestamptz, timestamptz) interval": overSql((later, earlier) =>
    unlessInfinite(later, earlier, TIMESTAMP_OUT_OF_RANGE, `age(${sessionLocal(later)}, ${sessionLocal(earlier)})`),
  ),
  "age(timestamp) interval": ofNow(overSql((earlier) => age(MIDNIGHT, earlier))),
  "age(timestamptz) interval": ofNow(overSql((earlier) => age(MIDNIGHT, sessionLocal(earlier)))),

  "isfinite(date) bool": "isfinite($1)",
  "isfinite(timestamp) bool": "isfinite($1)",
  "isfinite(timestamptz) bool": "isfinite($1)",
  "isfinite(interval) bool": "CASE WHEN $1 IS NOT NULL THEN true END",
};
