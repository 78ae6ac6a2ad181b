/** ISO 8601's weeks start on Monday, and the first is the one with 4 January. Days count from 1970. */

import { civilFromDays, dayOfWeek, daysFromCivil } from "../../../../types/datetime/calendar.js";

export function isoWeekday(days: number): number {
  return dayOfWeek(days) || 7;
}

export function isoYearStart(year: number): number {
  const fourth = daysFromCivil(year, 1, 4);
  return fourth - isoWeekday(fourth) + 1;
}

/** The year of the week's Thursday. */
export function isoYear(days: number): number {
  return civilFromDays(days - isoWeekday(days) + 4).year;
}

export function isoDayOfYear(days: number): number {
  return days - isoYearStart(isoYear(days)) + 1;
}
