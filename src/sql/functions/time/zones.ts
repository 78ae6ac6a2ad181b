/** `AT TIME ZONE`. A zone is an abbreviation, a name of the tz database, or POSIX's spelling, which counts west. */

import { type DuckDBTimestampValue, timestampTZValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { secondsOf, splitMicros } from "../../../types/datetime/calendar.js";
import { type TimeZone, timeZone, timeZoneNames } from "../../../types/datetime/time-zone.js";
import { abbreviationOffset, ZONE_ABBREVIATIONS } from "../../../types/datetime/zone-abbreviations.js";
import { T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import type { Call, FunctionTable } from "../table.js";
import { daysOf, keepInfinity, microsOf, monthsOf, offsetOfTime, SECOND, timeWithOffset } from "./clock-parts.js";
import { fixedZone, namedZone, offsetZone, type SqlZone } from "./sql-zones.js";

const MAX_OFFSET_HOURS = 15;
/** In seconds. */
const OFFSET_LIMIT = (MAX_OFFSET_HOURS + 1) * 3600;

function secondsIn(timestamp: Datum | undefined): number | undefined {
  const { micros, isFinite: finite } = timestamp as DuckDBTimestampValue;
  return finite ? secondsOf(splitMicros(micros)) : undefined;
}

function offsetAtLocal(name: string, local: number): number {
  return abbreviationOffset(name, local) ?? timeZone(name).offsetAtLocal(local);
}

/** An abbreviation whose meaning has changed has the one of that instant. */
function offsetAtInstant(name: string, instant: number): number {
  const abbreviation = ZONE_ABBREVIATIONS.get(name.toUpperCase());
  if (abbreviation?.kind === "fixed") return abbreviation.offset;
  const period = timeZone(abbreviation?.zone ?? name).periodAt(instant);
  const inUse = !abbreviation || period.abbreviation === name.toUpperCase();
  return inUse ? period.offset : offsetAtLocal(name, instant + period.offset);
}

const instantOffset = pureScript("duckgres_offset_at_instant", [T.text, T.timestamptz], T.int4, ([name, instant]) =>
  offsetAtInstant(String(name), secondsIn(instant) ?? 0),
);

const localOffset = pureScript("duckgres_offset_at_local", [T.text, T.timestamp], T.int4, ([name, local]) =>
  offsetAtLocal(String(name), secondsIn(local) ?? 0),
);

/** `make_timestamptz` alone reads a bare offset as ISO does, counting east. */
function isoOffset(name: string): number | undefined {
  if (/^\d/.test(name)) {
    throw new PgError(SqlState.invalidParameterValue, `invalid input syntax for type numeric time zone: "${name}"`, {
      hint: 'Numeric time zones must have "-" or "+" as first character.',
    });
  }
  const [, sign, ...fields] = /^([+-])(\d+?)(?::(\d*)(?::(\d*))?|(\d\d))?$/.exec(name) ?? [];
  if (!sign) return undefined;
  const [hours = 0, afterColon = 0, seconds = 0, runTogether = 0] = fields.map((field) => Number(field ?? 0));
  const minutes = afterColon + runTogether;
  if (hours > MAX_OFFSET_HOURS || minutes > 59 || seconds > 59) {
    throw new PgError(SqlState.invalidParameterValue, `numeric time zone "${name}" out of range`);
  }
  return (sign === "-" ? -1 : 1) * ((hours * 60 + minutes) * 60 + seconds);
}

export const placeScript = pureScript(
  "duckgres_place_in_zone",
  [T.text, T.timestamp],
  T.timestamptz,
  ([name, local]) => {
    const offset = isoOffset(String(name)) ?? offsetAtLocal(String(name), secondsIn(local) ?? 0);
    return timestampTZValue((local as DuckDBTimestampValue).micros - BigInt(offset * SECOND));
  },
);

function vectorised(zone: TimeZone): SqlZone | undefined {
  if (zone.fixedOffset !== undefined) return fixedZone(zone.fixedOffset);
  return timeZoneNames().includes(zone.name) ? namedZone(zone.name) : undefined;
}

function constantZone(name: string): SqlZone | undefined {
  const abbreviation = ZONE_ABBREVIATIONS.get(name.toUpperCase());
  if (!abbreviation) return vectorised(timeZone(name));
  return abbreviation.kind === "fixed" ? fixedZone(abbreviation.offset) : undefined;
}

/** The zone that a text names. */
export function zoneOf({ sql, constant }: Expr): SqlZone {
  const known = typeof constant === "string" ? constantZone(constant) : undefined;
  return (
    known ??
    offsetZone(
      (instant) => `${instantOffset.name}(${sql}, ${instant})`,
      (local) => `${localOffset.name}(${sql}, ${local})`,
    )
  );
}

/** An interval as a zone counts east. */
function zoneOfInterval(call: Call): SqlZone {
  const span = call.arg(0);
  const ofDays = `${call.output(span).sql} || '" must not include months or days'`;
  const offset = `(CASE WHEN ${monthsOf(span.sql)} <> 0 OR ${daysOf(span.sql)} <> 0
    THEN ${raise(SqlState.invalidParameterValue, 'interval time zone "', ofDays)} ELSE ${microsOf(span.sql)} // ${SECOND} END)`;
  return offsetZone(() => offset);
}

function conversions(zoneType: string, zoneIn: (call: Call) => SqlZone): FunctionTable {
  const unlessNull = ({ arg }: Call): string => `(CASE WHEN ${arg(0).sql} IS NOT NULL THEN ${arg(1).sql} END)`;
  return {
    [`timezone(${zoneType}, timestamptz) timestamp`]: (call) =>
      keepInfinity(zoneIn(call).local(call.arg(1).sql), unlessNull(call), "TIMESTAMP"),
    [`timezone(${zoneType}, timestamp) timestamptz`]: (call) =>
      keepInfinity(zoneIn(call).instant(call.arg(1).sql), unlessNull(call), "TIMESTAMPTZ"),
    [`timezone(${zoneType}, timetz) timetz`]: (call) => {
      const [time, offset] = [call.arg(1).sql, zoneIn(call).offset(call.invoke("now").sql)];
      return timeWithOffset(`CAST(${time} AS TIME) + to_seconds(${offset} - ${offsetOfTime(time)})`, offset);
    },
  };
}

export const zoneFunctions: FunctionTable = {
  // DuckDB's min and max go by the clock alone. Of two times at one instant, the one further east comes first.
  "sort_key(timetz) int8": `(epoch_us($1) - ${offsetOfTime("$1")} * ${SECOND}) * ${2 * OFFSET_LIMIT} - ${offsetOfTime("$1")}`,
  ...conversions("text", ({ arg }) => zoneOf(arg(0))),
  ...conversions("interval", zoneOfInterval),
};

export const zoneScripts = [instantOffset, localOffset, placeScript];
