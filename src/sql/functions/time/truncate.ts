/** `date_trunc` and `date_bin`. */

import { SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { overSql } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import {
  daysOf,
  floorMod,
  HOUR,
  keepInfinity,
  MINUTE,
  makeInterval,
  microsOf,
  monthsOf,
  SECOND,
  TIMESTAMP_OUT_OF_RANGE,
} from "./clock-parts.js";
import { inSessionZone, type SqlZone } from "./sql-zones.js";
import { type ByUnit, byUnit, type Unit } from "./units.js";
import { zoneOf } from "./zones.js";

type Truncate = (value: string) => string;

/** The units below a day, in microseconds. */
const CLOCK_UNITS: ByUnit<number> = { microseconds: 1, milliseconds: 1000, second: SECOND, minute: MINUTE, hour: HOUR };

/** Periods of `length` years, of which one starts in the year `first`. */
function years(length: number, first: number): Truncate {
  return (value) => {
    const year = `year(${value}) - ${floorMod(`(year(${value}) - ${first})`, length)}`;
    return keepInfinity(`CAST(make_date(${year}, 1, 1) AS TIMESTAMP)`, value, "TIMESTAMP");
  };
}

const TIMESTAMP_UNITS: ByUnit<Truncate> = {
  ...Object.fromEntries(
    [...Object.keys(CLOCK_UNITS), "day", "week", "month", "quarter", "year"].map((unit) => [
      unit,
      (value: string) => `date_trunc('${unit}', ${value})`,
    ]),
  ),
  decade: years(10, 0),
  century: years(100, 1),
  millennium: years(1000, 1),
};

const months =
  (length: number): Truncate =>
  (span) =>
    makeInterval({ months: `${monthsOf(span)} // ${length} * ${length}` });

const INTERVAL_UNITS: ByUnit<Truncate> = {
  ...Object.fromEntries(
    Object.entries(CLOCK_UNITS).map(([unit, step]) => [
      unit,
      (span: string) => `${span} - to_microseconds(${microsOf(span)} % ${step})`,
    ]),
  ),
  day: (span) => makeInterval({ months: monthsOf(span), days: daysOf(span) }),
  month: months(1),
  quarter: months(3),
  year: months(12),
  decade: months(120),
  century: months(1200),
  millennium: months(12_000),
};

function truncating(units: ByUnit<Truncate>): (call: Call) => Expr {
  return (call) => byUnit(call, units, (truncate) => ({ sql: truncate(call.arg(1).sql), type: call.returns }));
}

/** Below a day the instant keeps its offset, so the repeated hour of an autumn night stays two hours. */
function truncateInstant(zone: SqlZone, instant: string, truncate: Truncate, unit: Unit): string {
  const step = CLOCK_UNITS[unit];
  if (step === undefined) return zone.instant(truncate(zone.local(instant)));
  return `make_timestamptz(epoch_us(${instant}) - ${floorMod(`epoch_us(${zone.local(instant)})`, step)})`;
}

function truncateInZone(call: Call, within: (body: (zone: SqlZone) => string) => string): Expr {
  const instant = call.arg(1).sql;
  return byUnit(call, TIMESTAMP_UNITS, (truncate, unit) => {
    const truncated = within((zone) => truncateInstant(zone, instant, truncate, unit));
    return { sql: keepInfinity(truncated, instant, "TIMESTAMPTZ"), type: T.timestamptz };
  });
}

function bin(type: "TIMESTAMP" | "TIMESTAMPTZ"): (call: Call) => string {
  const ofMonths = "timestamps cannot be binned into intervals containing months or years";
  return overSql((stride, source, origin) => {
    const width = `epoch_us(${stride})`;
    const excess = floorMod(`(epoch_us(${source}) - epoch_us(${origin}))`, width);
    return `CASE WHEN isinf(${source}) THEN ${source} WHEN isinf(${origin}) THEN ${TIMESTAMP_OUT_OF_RANGE}
      WHEN ${monthsOf(stride)} <> 0 THEN ${raise(SqlState.featureNotSupported, ofMonths)}
      WHEN ${width} <= 0 THEN ${raise(SqlState.datetimeFieldOverflow, "stride must be greater than zero")}
      ELSE make_${type.toLowerCase()}(epoch_us(${source}) - ${excess}) END`;
  });
}

export const truncateFunctions: FunctionTable = {
  "date_trunc(text, timestamp) timestamp": truncating(TIMESTAMP_UNITS),
  "date_trunc(text, interval) interval": truncating(INTERVAL_UNITS),
  "date_trunc(text, timestamptz) timestamptz": (call) =>
    truncateInZone(call, (body) => inSessionZone(call.arg(1).sql, body)),
  "date_trunc(text, timestamptz, text) timestamptz": (call) =>
    truncateInZone(call, (body) => body(zoneOf(call.arg(2)))),
  "date_bin(interval, timestamp, timestamp) timestamp": bin("TIMESTAMP"),
  "date_bin(interval, timestamptz, timestamptz) timestamptz": bin("TIMESTAMPTZ"),
};
