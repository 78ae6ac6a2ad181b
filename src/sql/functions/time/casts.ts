/** Casts among the date and time types, and their declared precisions. */

import { IntervalField } from "../../../types/datetime/interval-range.js";
import { modifiersOf } from "../../../types/index.js";
import { type Cast, type CastContext, type CastDefinition, type CastTable, cast } from "../table.js";
import {
  DAY,
  daysOf,
  floorMod,
  HOUR,
  keepInfinity,
  MINUTE,
  makeInterval,
  microsOf,
  monthsOf,
  offsetOfTime,
  POSTGRES_EPOCH,
  timeAt,
  timeWithOffset,
} from "./clock-parts.js";
import { inSessionZone, SESSION_ZONE, sessionInstant, sessionLocal } from "./sql-zones.js";

const MAX_SECOND_DIGITS = 6;

function convert(context: CastContext, build: (value: string) => string): CastDefinition {
  return cast(context, ({ value }) => build(value.sql));
}

/** Halves go away from zero. */
function rounded(micros: string, digits: number): string {
  const step = 10 ** (MAX_SECOND_DIGITS - digits);
  return step === 1 ? micros : `((${micros} + sign(${micros}) * CAST(${step / 2} AS BIGINT)) // ${step} * ${step})`;
}

function precision(round: (value: string, digits: number) => string): CastDefinition {
  return cast("implicit", ({ value, target }) => {
    const [digits = MAX_SECOND_DIGITS] = modifiersOf(target);
    return digits === MAX_SECOND_DIGITS ? value.sql : round(value.sql, digits);
  });
}

/** PostgreSQL rounds a timestamp's halves away from its epoch.  */
function timestampPrecision(type: "TIMESTAMP" | "TIMESTAMPTZ"): CastDefinition {
  return precision((value, digits) => {
    const micros = rounded(`(epoch_us(${value}) - ${POSTGRES_EPOCH})`, digits);
    return keepInfinity(`make_${type.toLowerCase()}(${micros} + ${POSTGRES_EPOCH})`, value, type);
  });
}

const roundTime = (time: string, digits: number): string => timeAt(rounded(`epoch_us(${time})`, digits));

/** The smallest declared field decides what is dropped; the larger fields stay as they are. */
function intervalFields({ value: { sql }, target }: Cast): string {
  const [range = IntervalField.second, digits = MAX_SECOND_DIGITS] = modifiersOf(target);
  const [months, days, micros] = [monthsOf(sql), daysOf(sql), microsOf(sql)];
  if (range & IntervalField.second) return makeInterval({ months, days, micros: rounded(micros, digits) });
  if (range & IntervalField.minute) return makeInterval({ months, days, micros: `${micros} // ${MINUTE} * ${MINUTE}` });
  if (range & IntervalField.hour) return makeInterval({ months, days, micros: `hour(${sql}) * ${HOUR}` });
  if (range & IntervalField.day) return makeInterval({ months, days });
  return makeInterval({ months: range & IntervalField.month ? months : `year(${sql}) * 12` });
}

const timeOfDay = (timestamp: string): string => `CASE WHEN isfinite(${timestamp}) THEN CAST(${timestamp} AS TIME) END`;

const dateOf = (instant: string): string => inSessionZone(instant, (zone) => `CAST(${zone.local(instant)} AS DATE)`);

/** A time alone takes the offset that the zone has at that time today. */
function inTodaysZone({ value: { sql: time }, invoke }: Cast): string {
  return timeWithOffset(
    time,
    SESSION_ZONE.offset(SESSION_ZONE.instant(`(CAST(${invoke("now").sql} AS DATE) + ${time})`)),
  );
}

export const timeCasts: CastTable = {
  "date as timestamp": cast("implicit"),
  "date as timestamptz": convert("implicit", sessionInstant),
  "timestamp as date": cast("assignment"),
  "timestamp as time": convert("assignment", timeOfDay),
  "timestamp as timestamptz": convert("implicit", sessionInstant),
  "timestamptz as date": convert("assignment", dateOf),
  "timestamptz as timestamp": convert("assignment", sessionLocal),
  "timestamptz as time": convert("assignment", (instant) => timeOfDay(sessionLocal(instant))),
  "timestamptz as timetz": convert("assignment", (instant) =>
    timeWithOffset(timeOfDay(SESSION_ZONE.local(instant)), SESSION_ZONE.offset(instant)),
  ),
  "time as interval": cast("implicit", "to_microseconds(epoch_us($1))"),
  "time as timetz": cast("implicit", inTodaysZone),
  "timetz as time": cast("assignment"),
  "interval as time": convert(
    "assignment",
    (span) => `TIME '00:00:00' + to_microseconds(${floorMod(microsOf(span), DAY)})`,
  ),

  "timestamp as timestamp": timestampPrecision("TIMESTAMP"),
  "timestamptz as timestamptz": timestampPrecision("TIMESTAMPTZ"),
  "time as time": precision(roundTime),
  "timetz as timetz": precision((time, digits) => timeWithOffset(roundTime(time, digits), offsetOfTime(time))),
  "interval as interval": cast("implicit", intervalFields),
};
