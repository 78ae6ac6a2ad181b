import { PgError } from "../../errors.js";
import { MICROS_PER_SECOND } from "./calendar.js";
import { parseInterval } from "./parse-interval.js";
import { findTimeZone, fixedZoneName } from "./time-zone.js";

/** The TimeZone setting as SHOW prints it, from a zone, hours east of UTC or `INTERVAL '…'`. Undefined if it is none. */
export function timeZoneName(value: string): string | undefined {
  const offset = /^\s*[-+]?(\d+(\.\d*)?|\.\d+)$/.test(value) ? Math.trunc(Number(value) * 3600) : intervalOffset(value);
  return findTimeZone(offset === undefined ? value : fixedZoneName(offset))?.name;
}

function intervalOffset(value: string): number | undefined {
  const text = /^interval\s*'([^']*)'$/i.exec(value)?.[1];
  if (text === undefined) return undefined;
  try {
    const { months, days, micros } = parseInterval(text, "postgres");
    return months === 0 && days === 0 ? Math.trunc(Number(micros) / MICROS_PER_SECOND) : undefined;
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}
