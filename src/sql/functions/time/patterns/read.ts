/** `to_date` and `to_timestamp`, one value at a time: from the scanned fields to a moment. */

import { PgError, SqlState } from "../../../../errors.js";
import {
  type CivilDate,
  civilFromDays,
  type DayTime,
  daysFromCivil,
  daysInMonth,
  MICROS_PER_SECOND,
  UNIX_EPOCH_JULIAN_DAY,
} from "../../../../types/datetime/calendar.js";
import { isoYearStart } from "./iso-weeks.js";
import { parsePattern } from "./pattern.js";
import { type Scanned, scan } from "./scanner.js";

export interface Reading extends DayTime {
  /** Seconds east of UTC, where the text has them. */
  readonly offset?: number;
}

const MAX_OFFSET_HOURS = 15;

const within = (value: number, low: number, high: number): boolean => value >= low && value <= high;

/** Two digits of a year are placed by the century, whose last year ends in 00. */
function yearOf({ year = 0, yearDigits = 0, century: written = 0, bc }: Scanned): number {
  const century = bc ? -written : written;
  if (year === 0) return century === 0 ? 0 : century * 100 + (century > 0 ? -99 : 1);
  if (century === 0 || yearDigits > 2) {
    const signed = bc ? -year : year;
    return signed < 0 ? signed + 1 : signed;
  }
  const inCentury = year % 100 || 100;
  return century > 0 ? (century - 1) * 100 + inCentury : (century + 1) * 100 - inCentury + 1;
}

/** The date that a Julian day or an ISO week gives, or else the first day of the year. */
function baseDate(scanned: Scanned): CivilDate {
  const { julian, week, weekday, isoWeeks = 0 } = scanned;
  const date = julian ? civilFromDays(julian - UNIX_EPOCH_JULIAN_DAY) : { year: yearOf(scanned), month: 1, day: 1 };
  if (!week || isoWeeks <= 0) return date;
  const afterMonday = weekday ? (weekday > 1 ? weekday - 2 : 6) : 0;
  return civilFromDays(isoYearStart(date.year) + (week - 1) * 7 + afterMonday);
}

/** Undefined for a day that the year does not have. */
function dateOf(scanned: Scanned): CivilDate | undefined {
  const { week, weekOfMonth, isoWeeks = 0, bc } = scanned;
  const base = baseDate(scanned);
  const { year } = base;
  const month = scanned.month || base.month;
  const day = (weekOfMonth ? (weekOfMonth - 1) * 7 + 1 : scanned.day) || base.day;
  const dayOfYear = week && isoWeeks <= 0 ? (week - 1) * 7 + 1 : scanned.dayOfYear;
  if (!dayOfYear || (month > 1 && day > 1)) return { year, month, day };
  if (year === 0 && !bc) {
    throw new PgError(SqlState.invalidDatetimeFormat, "cannot calculate day of year without year information");
  }
  if (isoWeeks > 0) return civilFromDays(isoYearStart(year) + dayOfYear - 1);
  const counted = civilFromDays(daysFromCivil(year, 1, dayOfYear));
  if (counted.year !== year) return undefined;
  return { year, month: month > 1 ? month : counted.month, day: day > 1 ? day : counted.day };
}

function hourOf({ hour: written, secondOfDay = 0, twelveHours, pm }: Scanned): number {
  const hour = written || Math.trunc(secondOfDay / 3600);
  if (!twelveHours) return hour;
  if (within(hour, 1, 12)) return (hour % 12) + (pm ? 12 : 0);
  throw new PgError(SqlState.invalidDatetimeFormat, `hour "${hour}" is invalid for the 12-hour clock`, {
    hint: "Use the 24-hour clock, or give an hour between 1 and 12.",
  });
}

/** Undefined for a time that no day has. */
function microsOf(scanned: Scanned): number | undefined {
  const { secondOfDay = 0, millis = 0, micros = 0, precision = 6 } = scanned;
  const hour = hourOf(scanned);
  const minute = scanned.minute || Math.trunc((secondOfDay % 3600) / 60);
  const second = scanned.second || secondOfDay % 60;
  const fraction = millis * 1000 + micros;
  const valid = within(hour, 0, 23) && within(minute, 0, 59) && within(second, 0, 59) && within(fraction, 0, 999_999);
  const step = 10 ** (6 - precision);
  return valid
    ? ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + Math.round(fraction / step) * step
    : undefined;
}

export function readMoment(text: string, pattern: string, exactly = false): Reading {
  const scanned = scan(text, parsePattern(pattern), exactly);
  const micros = microsOf(scanned);
  const date = dateOf(scanned);
  const lastDay = date && (scanned.year || scanned.century || scanned.julian) && daysInMonth(date.year, date.month);
  if (micros === undefined || !date || !within(date.month, 1, 12) || !within(date.day, 1, lastDay || 31)) {
    throw new PgError(SqlState.datetimeFieldOverflow, `date/time field value out of range: "${text}"`);
  }
  const { zoneSign, zoneHours = 0, zoneMinutes = 0 } = scanned;
  if (!within(zoneHours, 0, MAX_OFFSET_HOURS) || !within(zoneMinutes, 0, 59)) {
    throw new PgError(SqlState.invalidTimeZoneDisplacementValue, `time zone displacement out of range: "${text}"`);
  }
  const offset = zoneSign && zoneSign * (zoneHours * 60 + zoneMinutes) * 60;
  return { days: daysFromCivil(date.year, date.month, date.day), micros, offset };
}
