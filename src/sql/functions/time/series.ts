/** `generate_series` of timestamps. */

import { type DuckDBIntervalValue, type DuckDBTimestampValue, listValue, timestampTZValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  joinMicros,
  secondsOf,
  splitMicros,
} from "../../../types/datetime/calendar.js";
import { type TimeZone, timeZone } from "../../../types/datetime/time-zone.js";
import { arrayOf, T } from "../../../types/index.js";
import { raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import { type FunctionTable, scalar } from "../table.js";
import { DAY, daysOf, monthsOf } from "./clock-parts.js";
import { SESSION_IS_UTC, UTC } from "./sql-zones.js";

/** The script holds its series whole. At a step of a day this is 2,700 years. */
const MAX_SCRIPTED_STEPS = 1_000_000;

function moveDate(instant: bigint, zone: TimeZone, move: (days: number) => number): bigint {
  const { days, micros } = splitMicros(instant, zone.periodAt(secondsOf(splitMicros(instant))).offset);
  const moved = { days: move(days), micros };
  return joinMicros(moved, zone.offsetAtLocal(secondsOf(moved)));
}

function addMonths(days: number, months: number): number {
  const date = civilFromDays(days);
  const counted = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(counted / 12);
  const month = counted - year * 12 + 1;
  return daysFromCivil(year, month, Math.min(date.day, daysInMonth(year, month)));
}

function advance(instant: bigint, { months, days, micros }: DuckDBIntervalValue, zone: TimeZone): bigint {
  const month = months === 0 ? instant : moveDate(instant, zone, (from) => addMonths(from, months));
  return (days === 0 ? month : moveDate(month, zone, (from) => from + days)) + micros;
}

export const seriesScript = pureScript(
  "duckgres_calendar_series",
  [T.timestamptz, T.timestamptz, T.interval],
  arrayOf(T.timestamptz),
  (args, { settings }) => {
    const [start, stop, step] = args as [DuckDBTimestampValue, DuckDBTimestampValue, DuckDBIntervalValue];
    const span = BigInt(step.months * 30 + step.days) * BigInt(DAY) + step.micros;
    if (span === 0n) throw new PgError(SqlState.invalidParameterValue, "step size cannot equal zero");
    const zone = timeZone(settings.timeZone);
    const series: bigint[] = [];
    for (let at = start.micros; span > 0n ? at <= stop.micros : at >= stop.micros; at = advance(at, step, zone)) {
      if (series.push(at) > MAX_SCRIPTED_STEPS) {
        throw new PgError(
          SqlState.programLimitExceeded,
          `a series of days or months is limited to ${MAX_SCRIPTED_STEPS} rows`,
        );
      }
    }
    return listValue(series.map((micros) => timestampTZValue(micros)));
  },
);

const STEP = `CASE WHEN $3 = INTERVAL 0 DAY THEN ${raise(SqlState.invalidParameterValue, "step size cannot equal zero")} ELSE $3 END`;
const SERIES = `generate_series($1, $2, ${STEP})`;

/** Where a day's step lands in a repeated hour, DuckDB takes its first instant and PostgreSQL its second. */
const AGREES = `(${SESSION_IS_UTC} OR ${monthsOf("$3")} = 0 AND ${daysOf("$3")} = 0)`;
const SCRIPTED = `${seriesScript.name}($1, $2, $3)`;

/** Where they agree the series is one of plain timestamps, which DuckDB counts much faster. */
const IN_UTC = `generate_series(CASE WHEN ${AGREES} THEN timezone('UTC', $1) END, timezone('UTC', $2), ${STEP})`;

export const seriesFunctions: FunctionTable = {
  "generate_series(timestamp, timestamp, interval) setof timestamp": scalar(SERIES, { from: SERIES }),
  "generate_series(timestamptz, timestamptz, interval) setof timestamptz": scalar(
    `CASE WHEN ${AGREES} THEN ${SERIES} ELSE ${SCRIPTED} END`,
    {
      from: `(SELECT ${UTC.instant("moment")} FROM ${IN_UTC} AS series(moment)
        UNION ALL SELECT unnest(CASE WHEN NOT ${AGREES} THEN ${SCRIPTED} END))`,
    },
  ),
};
