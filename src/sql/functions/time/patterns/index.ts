/** `to_char`, `to_date` and `to_timestamp` with a pattern. */

import { type DuckDBIntervalValue, type DuckDBTimestampValue, dateValue, timestampTZValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../../errors.js";
import {
  isValidDate,
  isValidTimestamp,
  joinMicros,
  secondsOf,
  splitMicros,
} from "../../../../types/datetime/calendar.js";
import { type TimeZone, timeZone } from "../../../../types/datetime/time-zone.js";
import { T } from "../../../../types/index.js";
import type { Datum } from "../../../../types/model.js";
import { letValue, pureScript } from "../../compose.js";
import { type Call, type FunctionTable, type HelperScript, script, type Translator } from "../../table.js";
import { SESSION_ZONE, sessionLocal } from "../sql-zones.js";
import { compileReader, compileWriter } from "./compile.js";
import { readMoment } from "./read.js";
import { momentOfInterval, momentOfTimestamp, writeMoment } from "./write.js";

function writeTimestamp([value, pattern]: readonly Datum[], zone?: TimeZone): Datum {
  const { micros, isFinite: finite } = value as DuckDBTimestampValue;
  if (!finite || pattern === "") return null;
  return writeMoment(momentOfTimestamp(micros, zone?.periodAt(secondsOf(splitMicros(micros)))), String(pattern));
}

const localText = pureScript("duckgres_write_timestamp", [T.timestamp, T.text], T.text, (args) => writeTimestamp(args));

const instantText = pureScript("duckgres_write_timestamptz", [T.timestamptz, T.text], T.text, (args, { settings }) =>
  writeTimestamp(args, timeZone(settings.timeZone)),
);

const readDate = pureScript("duckgres_read_date", [T.text, T.text], T.date, ([text, pattern]) => {
  const { days } = readMoment(String(text), String(pattern));
  if (isValidDate(days)) return dateValue(days);
  throw new PgError(SqlState.datetimeFieldOverflow, `date out of range: "${text}"`);
});

const readInstant = pureScript(
  "duckgres_read_timestamptz",
  [T.text, T.text],
  T.timestamptz,
  ([text, pattern], { settings }) => {
    const reading = readMoment(String(text), String(pattern));
    const micros = joinMicros(reading, reading.offset ?? timeZone(settings.timeZone).offsetAtLocal(secondsOf(reading)));
    if (isValidTimestamp(micros)) return timestampTZValue(micros);
    throw new PgError(SqlState.datetimeFieldOverflow, "timestamp out of range");
  },
);

type Compile = (pattern: string, value: string, translator: Translator) => string | undefined;

/** The script sees only the rows for which the compiled pattern gives NULL. */
function compiledOr(fallback: HelperScript, compile: Compile): (call: Call) => string {
  return (call) => {
    const { constant } = call.arg(1);
    const compiled = typeof constant === "string" ? compile(constant, call.arg(0).sql, call) : undefined;
    const scripted = call.template(`${fallback.name}($1, $2)`);
    return compiled ? `coalesce(${compiled}, ${scripted})` : scripted;
  };
}

const compileInstantWriter: Compile = (pattern, instant, translator) =>
  compileWriter(pattern, instant) &&
  letValue(translator, sessionLocal(instant), (local) => compileWriter(pattern, local) ?? "NULL");

function compileReaderAs(convert: (local: string) => string): Compile {
  return (pattern, text) => {
    const local = compileReader(pattern, text);
    return local && convert(local);
  };
}

export const patternFunctions: FunctionTable = {
  "to_char(timestamp, text) text": compiledOr(localText, compileWriter),
  "to_char(timestamptz, text) text": compiledOr(instantText, compileInstantWriter),
  "to_char(interval, text) text": script(([span, pattern]) =>
    pattern === "" ? null : writeMoment(momentOfInterval(span as DuckDBIntervalValue), String(pattern)),
  ),
  "to_date(text, text) date": compiledOr(
    readDate,
    compileReaderAs((local) => `CAST(${local} AS DATE)`),
  ),
  "to_timestamp(text, text) timestamptz": compiledOr(readInstant, compileReaderAs(SESSION_ZONE.instant)),
};

export const patternScripts = [localText, instantText, readDate, readInstant];
