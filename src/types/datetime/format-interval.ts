import type { FormatSettings } from "../model.js";
import { MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from "./calendar.js";
import { formatFraction } from "./format-datetime.js";
import type { Interval } from "./interval-range.js";
import { twoDigits } from "./time-zone.js";

/** Each has the sign of the stored field that it comes from. `micros` includes the seconds. */
interface Parts {
  readonly years: number;
  readonly months: number;
  readonly days: number;
  readonly hours: number;
  readonly minutes: number;
  readonly micros: number;
}

const STYLES: Record<FormatSettings["intervalStyle"], (parts: Parts) => string> = {
  postgres,
  postgres_verbose: verbose,
  sql_standard: sqlStandard,
  iso_8601: iso8601,
};

export function formatInterval({ months, days, micros }: Interval, style: FormatSettings["intervalStyle"]): string {
  const withinHour = Number(micros % BigInt(MICROS_PER_HOUR));
  return STYLES[style]({
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: Number(micros / BigInt(MICROS_PER_HOUR)),
    minutes: Math.trunc(withinHour / MICROS_PER_MINUTE),
    micros: withinHour % MICROS_PER_MINUTE,
  });
}

function seconds(micros: number, digits = 1): string {
  const size = Math.abs(micros);
  return String(Math.floor(size / MICROS_PER_SECOND)).padStart(digits, "0") + formatFraction(size % MICROS_PER_SECOND);
}

function clock({ hours, minutes, micros }: Parts, hourDigits: number): string {
  return `${String(Math.abs(hours)).padStart(hourDigits, "0")}:${twoDigits(Math.abs(minutes))}:${seconds(micros, 2)}`;
}

function timeSign({ hours, minutes, micros }: Parts): number {
  return Math.sign(hours || minutes || micros);
}

function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

function postgres(parts: Parts): string {
  const words: string[] = [];
  let afterNegative = false;
  for (const [count, unit] of [
    [parts.years, "year"],
    [parts.months, "mon"],
    [parts.days, "day"],
  ] as const) {
    if (count === 0) continue;
    words.push((afterNegative && count > 0 ? "+" : "") + counted(count, unit));
    afterNegative = count < 0;
  }
  const sign = timeSign(parts);
  if (sign < 0) words.push(`-${clock(parts, 2)}`);
  else if (sign > 0 || words.length === 0) words.push((afterNegative ? "+" : "") + clock(parts, 2));
  return words.join(" ");
}

function verbose({ years, months, days, hours, minutes, micros }: Parts): string {
  const sign = Math.sign(years || months || days || hours || minutes || micros);
  if (sign === 0) return "@ 0";
  const counts = [
    [years, "year"],
    [months, "mon"],
    [days, "day"],
    [hours, "hour"],
    [minutes, "min"],
  ] as const;
  const words = counts.filter(([count]) => count !== 0).map(([count, unit]) => counted(count * sign, unit));
  if (micros !== 0) {
    words.push(
      `${micros * sign < 0 ? "-" : ""}${seconds(micros)} sec${Math.abs(micros) === MICROS_PER_SECOND ? "" : "s"}`,
    );
  }
  return `@ ${words.join(" ")}${sign < 0 ? " ago" : ""}`;
}

function sqlStandard(parts: Parts): string {
  const signs = [Math.sign(parts.years || parts.months), Math.sign(parts.days), timeSign(parts)] as const;
  const [monthSign, daySign, clockSign] = signs;
  const yearMonth = `${Math.abs(parts.years)}-${Math.abs(parts.months)}`;
  const days = Math.abs(parts.days);
  // The standard has one sign, and either years and months or days and time.
  if ((monthSign !== 0 && (daySign !== 0 || clockSign !== 0)) || daySign * clockSign < 0) {
    return [yearMonth, days, clock(parts, 1)].map((text, index) => (signs[index] === -1 ? "-" : "+") + text).join(" ");
  }
  const sign = signs.includes(-1) ? "-" : "";
  if (monthSign !== 0) return sign + yearMonth;
  if (daySign !== 0) return `${sign}${days} ${clock(parts, 1)}`;
  return clockSign === 0 ? "0" : sign + clock(parts, 1);
}

function iso8601({ years, months, days, hours, minutes, micros }: Parts): string {
  const part = (count: number, unit: string) => (count === 0 ? "" : count + unit);
  const date = part(years, "Y") + part(months, "M") + part(days, "D");
  const time =
    part(hours, "H") + part(minutes, "M") + (micros === 0 ? "" : `${micros < 0 ? "-" : ""}${seconds(micros)}S`);
  if (time === "") return date === "" ? "PT0S" : `P${date}`;
  return `P${date}T${time}`;
}
