/** The proleptic Gregorian calendar. Days count from 1970-01-01, as in DuckDB; year 0 is 1 BC. */

export const SECONDS_PER_DAY = 86_400;
export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;

/** PostgreSQL counts days from 2000-01-01. */
export const DAYS_BETWEEN_EPOCHS = 10_957;
export const MICROS_BETWEEN_EPOCHS = BigInt(DAYS_BETWEEN_EPOCHS * MICROS_PER_DAY);
export const UNIX_EPOCH_JULIAN_DAY = 2_440_588;
export const DAYS_PER_400_YEARS = 146_097;

/** How DuckDB holds infinity; minus infinity is the negative. */
export const INFINITE_DAYS = 2 ** 31 - 1;
export const INFINITE_MICROS = 2n ** 63n - 1n;

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** A moment on some clock. Unlike a count of microseconds, it is exact in two numbers. */
export interface DayTime {
  readonly days: number;
  /** Since midnight. */
  readonly micros: number;
}

/** From 0000-03-01 to 1970-01-01. Years that start in March have their leap day last. */
const MARCH_EPOCH_DAYS = 719_468;

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return 30 + ((month + (month >> 3)) & 1);
}

// This and its reverse follow Howard Hinnant's civil-date algorithms.
export function daysFromCivil(year: number, month: number, day: number): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const era = Math.floor(marchYear / 400);
  const yearOfEra = marchYear - era * 400;
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  const dayOfEra = yearOfEra * 365 + (yearOfEra >> 2) - ((yearOfEra / 100) | 0) + dayOfYear;
  return era * DAYS_PER_400_YEARS + dayOfEra - MARCH_EPOCH_DAYS;
}

export function civilFromDays(days: number): CivilDate {
  const era = Math.floor((days + MARCH_EPOCH_DAYS) / DAYS_PER_400_YEARS);
  const dayOfEra = (days + MARCH_EPOCH_DAYS - era * DAYS_PER_400_YEARS) | 0;
  const yearOfEra =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const marchMonth = ((5 * dayOfYear + 2) / 153) | 0;
  const month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
  const day = dayOfYear - (((153 * marchMonth + 2) / 5) | 0) + 1;
  return { year: era * 400 + yearOfEra + (month <= 2 ? 1 : 0), month, day };
}

/** 0 is Sunday. */
export function dayOfWeek(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

const BIG_MICROS_PER_DAY = BigInt(MICROS_PER_DAY);

/** A timestamp as it reads on a clock `offset` seconds east of UTC. */
export function splitMicros(timestamp: bigint, offset = 0): DayTime {
  const micros = Number(timestamp % BIG_MICROS_PER_DAY) + offset * MICROS_PER_SECOND;
  const carry = Math.floor(micros / MICROS_PER_DAY);
  return { days: Number(timestamp / BIG_MICROS_PER_DAY) + carry, micros: micros - carry * MICROS_PER_DAY };
}

export function joinMicros({ days, micros }: DayTime, offset = 0): bigint {
  return BigInt(days) * BIG_MICROS_PER_DAY + BigInt(micros - offset * MICROS_PER_SECOND);
}

/** Whole seconds since 1970, which is what a time zone is asked about. */
export function secondsOf({ days, micros }: DayTime): number {
  return days * SECONDS_PER_DAY + Math.floor(micros / MICROS_PER_SECOND);
}

const FIRST_DAY = -UNIX_EPOCH_JULIAN_DAY;
const LAST_DAY = daysFromCivil(5_874_897, 12, 31);
const FIRST_MICROS = BigInt(FIRST_DAY) * BIG_MICROS_PER_DAY;

export function isValidDate(days: number): boolean {
  return days >= FIRST_DAY && days <= LAST_DAY;
}

/** From PostgreSQL's first timestamp to DuckDB's last, which is in the year 294247. */
export function isValidTimestamp(micros: bigint): boolean {
  return micros >= FIRST_MICROS && micros < INFINITE_MICROS;
}

/** C's `rint`: halves go to the even neighbour. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
