/** `to_char` of timestamps and intervals, one value at a time. */

import type { DuckDBIntervalValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../../errors.js";
import {
  civilFromDays,
  DAY_NAMES,
  dayOfWeek,
  daysFromCivil,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  MONTH_NAMES,
  splitMicros,
  UNIX_EPOCH_JULIAN_DAY,
} from "../../../../types/datetime/calendar.js";
import { twoDigits, type ZonePeriod } from "../../../../types/datetime/time-zone.js";
import { isoDayOfYear, isoWeekday, isoYear } from "./iso-weeks.js";
import { type Keyword, type PatternField, parsePattern, ROMAN_MONTHS } from "./pattern.js";

/** A timestamp's fields as its clock shows them, or an interval's, which can be negative. */
export interface Moment {
  readonly isInterval: boolean;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly dayOfYear: number;
  /** Since 1970. An interval has none. */
  readonly days: number;
  readonly hour: number;
  /** Since the start of the hour. */
  readonly micros: number;
  readonly zone?: ZonePeriod;
}

export function momentOfTimestamp(timestamp: bigint, zone?: ZonePeriod): Moment {
  const { days, micros } = splitMicros(timestamp, zone?.offset);
  const date = civilFromDays(days);
  const dayOfYear = days - daysFromCivil(date.year, 1, 1) + 1;
  const hour = Math.floor(micros / MICROS_PER_HOUR);
  return { isInterval: false, ...date, dayOfYear, days, hour, micros: micros % MICROS_PER_HOUR, zone };
}

export function momentOfInterval({ months, days: day, micros }: DuckDBIntervalValue): Moment {
  const [year, month] = [Math.trunc(months / 12), months % 12];
  const perHour = BigInt(MICROS_PER_HOUR);
  const clock = { hour: Number(micros / perHour), micros: Number(micros % perHour) };
  return { isInterval: true, year, month, day, dayOfYear: months * 30 + day, days: 0, ...clock };
}

type Writer = (moment: Moment, field: PatternField) => string;

const quotient = (dividend: number, divisor: number): number => Math.trunc(dividend / divisor);

function zeroPadded(value: number, width: number): string {
  return (value < 0 ? "-" : "") + String(Math.abs(value)).padStart(width, "0");
}

function ordinal(digits: string, { suffix }: PatternField): string {
  if (!suffix) return digits;
  const ending = (digits.at(-2) !== "1" && ["", "st", "nd", "rd"][Number(digits.at(-1))]) || "th";
  return digits + (suffix === "TH" ? ending.toUpperCase() : ending);
}

/** A minus sign stands in front of the width, except for `signCounts` fields. */
function number(width: number, value: (moment: Moment) => number, signCounts = false): Writer {
  return (moment, field) => {
    const count = value(moment);
    const digits = signCounts && count < 0 ? width - 1 : width;
    return ordinal(zeroPadded(count, field.prefix === "FM" ? 0 : digits), field);
  };
}

/** FM leaves the zeros of a fraction alone. */
function fraction(digits: number): Writer {
  const write = number(digits, ({ micros }) => quotient(micros % MICROS_PER_SECOND, 10 ** (6 - digits)), true);
  return (moment, field) => write(moment, { ...field, prefix: undefined });
}

function calendarOnly(write: Writer): Writer {
  return (moment, field) => {
    if (!moment.isInterval) return write(moment, field);
    throw new PgError(SqlState.invalidDatetimeFormat, "invalid format specification for an interval value", {
      hint: "Intervals are not tied to specific calendar dates.",
    });
  };
}

/** A name in the case of its keyword, padded to `width`. */
function styled(name: string, { spelling, keyword, prefix }: PatternField, width = 0): string {
  const cased =
    spelling === keyword ? name.toUpperCase() : spelling === spelling.toLowerCase() ? name.toLowerCase() : name;
  return prefix ? cased : cased.padEnd(width);
}

export const LONGEST_NAME = 9;

function named(name: (moment: Moment) => string | undefined, width?: number): Writer {
  return (moment, field) => styled(name(moment) ?? "", field, width);
}

const meridiem = (am: string, pm: string): Writer => named(({ hour }) => (hour % 24 >= 12 ? pm : am));
const era = (ad: string, bc: string): Writer => calendarOnly(named(({ year }) => (year <= 0 ? bc : ad)));

const shownYear = (year: number, { isInterval }: Moment): number => (isInterval || year > 0 ? year : 1 - year);
const calendarYear = (moment: Moment): number => shownYear(moment.year, moment);
const weekYear = (moment: Moment): number => shownYear(isoYear(moment.days), moment);

function lastDigits(digits: number, year: (moment: Moment) => number): Writer {
  return number(digits, (moment) => year(moment) % 10 ** digits);
}

function century({ year, isInterval }: Moment): number {
  if (isInterval) return quotient(year, 100);
  return year > 0 ? quotient(year - 1, 100) + 1 : quotient(year, 100) - 1;
}

function romanMonth({ year, month }: Moment, field: PatternField): string {
  if (year === 0 && month === 0) return "";
  const index = month === 0 ? (year >= 0 ? 11 : 0) : month < 0 ? month : month - 1;
  return styled(ROMAN_MONTHS.at(index) ?? "", { ...field, prefix: field.prefix === "FM" ? "FM" : undefined }, 4);
}

function offsetHours({ zone }: Moment, width: number): string {
  const offset = zone?.offset ?? 0;
  return (offset < 0 ? "-" : "+") + zeroPadded(quotient(Math.abs(offset), 3600), width);
}

const offsetMinutes = ({ zone }: Moment): string => twoDigits(quotient(Math.abs(zone?.offset ?? 0) % 3600, 60));

const hour12: Writer = (moment, field) =>
  number(moment.hour < 0 ? 3 : 2, ({ hour }) => hour % 12 || 12, true)(moment, field);
const secondOfDay = number(0, ({ hour, micros }) => hour * 3600 + quotient(micros, MICROS_PER_SECOND));
const quarter = number(0, ({ month }) => quotient(month - 1, 3) + 1);

const WRITERS: Readonly<Record<Keyword, Writer>> = {
  FX: () => "",
  HH: hour12,
  HH12: hour12,
  HH24: number(2, ({ hour }) => hour),
  MI: number(2, ({ micros }) => quotient(micros, MICROS_PER_MINUTE)),
  SS: number(2, ({ micros }) => quotient(micros % MICROS_PER_MINUTE, MICROS_PER_SECOND)),
  SSSS: secondOfDay,
  SSSSS: secondOfDay,
  MS: fraction(3),
  US: fraction(6),
  FF1: fraction(1),
  FF2: fraction(2),
  FF3: fraction(3),
  FF4: fraction(4),
  FF5: fraction(5),
  FF6: fraction(6),
  AM: meridiem("AM", "PM"),
  PM: meridiem("AM", "PM"),
  "A.M.": meridiem("A.M.", "P.M."),
  "P.M.": meridiem("A.M.", "P.M."),

  AD: era("AD", "BC"),
  BC: era("AD", "BC"),
  "A.D.": era("A.D.", "B.C."),
  "B.C.": era("A.D.", "B.C."),
  CC: number(2, century),
  "Y,YYY": (moment, field) => {
    const year = calendarYear(moment);
    return ordinal(`${quotient(year, 1000)},${zeroPadded(year % 1000, year < 0 ? 2 : 3)}`, field);
  },
  YYYY: number(4, calendarYear),
  YYY: lastDigits(3, calendarYear),
  YY: lastDigits(2, calendarYear),
  Y: lastDigits(1, calendarYear),
  IYYY: calendarOnly(number(4, weekYear)),
  IYY: calendarOnly(lastDigits(3, weekYear)),
  IY: calendarOnly(lastDigits(2, weekYear)),
  I: calendarOnly(lastDigits(1, weekYear)),

  Q: (moment, field) => (moment.month === 0 ? "" : quarter(moment, field)),
  MM: number(2, ({ month }) => month),
  MONTH: calendarOnly(named(({ month }) => MONTH_NAMES[month - 1], LONGEST_NAME)),
  MON: calendarOnly(named(({ month }) => MONTH_NAMES[month - 1]?.slice(0, 3))),
  RM: romanMonth,
  WW: number(2, ({ dayOfYear }) => quotient(dayOfYear - 1, 7) + 1, true),
  IW: calendarOnly(number(2, ({ days }) => quotient(isoDayOfYear(days) - 1, 7) + 1)),
  W: number(0, ({ day }) => quotient(day - 1, 7) + 1),
  DDD: number(3, ({ dayOfYear }) => dayOfYear, true),
  IDDD: calendarOnly(number(3, ({ days }) => isoDayOfYear(days))),
  DD: number(2, ({ day }) => day, true),
  D: calendarOnly(number(0, ({ days }) => dayOfWeek(days) + 1)),
  ID: calendarOnly(number(0, ({ days }) => isoWeekday(days))),
  DAY: calendarOnly(named(({ days }) => DAY_NAMES[dayOfWeek(days)], LONGEST_NAME)),
  DY: calendarOnly(named(({ days }) => DAY_NAMES[dayOfWeek(days)]?.slice(0, 3))),
  J: calendarOnly(number(0, ({ days }) => days + UNIX_EPOCH_JULIAN_DAY)),

  TZ: calendarOnly(
    ({ zone }, { spelling }) => (spelling === "tz" ? zone?.abbreviation.toLowerCase() : zone?.abbreviation) ?? "",
  ),
  TZH: calendarOnly((moment) => offsetHours(moment, 2)),
  TZM: calendarOnly(offsetMinutes),
  OF: calendarOnly((moment, { prefix }) => {
    const minutes = (moment.zone?.offset ?? 0) % 3600 === 0 ? "" : `:${offsetMinutes(moment)}`;
    return offsetHours(moment, prefix === "FM" ? 0 : 2) + minutes;
  }),
};

export function writeMoment(moment: Moment, pattern: string): string {
  return parsePattern(pattern)
    .map((part) => (part.kind === "field" ? WRITERS[part.keyword](moment, part) : part.text))
    .join("");
}
