/** The fields that `extract` finds in each type, as SQL for whole numbers. */

import { UNIX_EPOCH_JULIAN_DAY } from "../../../types/datetime/calendar.js";
import { DAY, floorMod, microsOf, offsetOfTime, SECOND } from "./clock-parts.js";
import { inSessionZone, SESSION_ZONE } from "./sql-zones.js";
import type { ByUnit } from "./units.js";

export interface Field {
  /** The field times ten to the power of `scale`. NULL for an infinite value. */
  readonly scaled: (value: string) => string;
  readonly digits: number;
  readonly scale: number;
  /** Where `date_part` does its floating-point arithmetic in an order of its own. */
  readonly float?: (value: string) => string;
  /** It grows with time, so it is infinite for an infinite value. */
  readonly unbounded?: boolean;
}

const whole = (scaled: Field["scaled"], digits = 3): Field => ({ scaled, digits, scale: 0 });
const part = (name: string, digits?: number): Field => whole((value) => `${name}(${value})`, digits);
const unbounded = (field: Field): Field => ({ ...field, unbounded: true });

/** DuckDB has a year 0, which is PostgreSQL's -1. */
const skippingZero = (name: string): Field =>
  whole((value) => `(${name}(${value}) - CAST(${name}(${value}) <= 0 AS BIGINT))`, 9);

function seconds(scale: number): Field {
  return {
    scaled: (value) => `microsecond(${value})`,
    digits: 8,
    scale,
    float: (value) =>
      `microsecond(${value}) // ${SECOND} * ${SECOND / 10 ** scale} + microsecond(${value}) % ${SECOND} / ${10 ** scale}`,
  };
}

const CLOCK: ByUnit<Field> = {
  microseconds: part("microsecond", 8),
  milliseconds: seconds(3),
  second: seconds(6),
  minute: part("minute"),
  hour: part("hour"),
};

const CALENDAR: ByUnit<Field> = {
  day: part("day"),
  week: part("week"),
  month: part("month"),
  quarter: part("quarter"),
  dow: part("dayofweek"),
  isodow: part("isodow"),
  doy: part("dayofyear"),
  year: unbounded(skippingZero("year")),
  isoyear: unbounded(skippingZero("isoyear")),
  decade: unbounded(whole((value) => `((year(${value}) - ${floorMod(`year(${value})`, 10)}) // 10)`, 9)),
  century: unbounded(part("century", 9)),
  millennium: unbounded(part("millennium", 9)),
};

function zoneFields(offset: (value: string) => string): ByUnit<Field> {
  return {
    timezone: whole(offset, 5),
    timezone_hour: whole((value) => `(${offset(value)} // 3600)`),
    timezone_minute: whole((value) => `(${offset(value)} // 60 % 60)`),
  };
}

const daysSince1970 = (date: string): string => `date_diff('day', DATE '1970-01-01', ${date})`;

const DATE: ByUnit<Field> = {
  ...CALENDAR,
  julian: unbounded(whole((date) => `(${daysSince1970(date)} + ${UNIX_EPOCH_JULIAN_DAY})`, 10)),
  epoch: unbounded(whole((date) => `(${daysSince1970(date)} * ${DAY / SECOND})`, 15)),
};

const epoch = (digits: number): Field => ({ scaled: (value) => `epoch_us(${value})`, digits, scale: 6 });

/** Eighteen digits of the day's fraction. */
const JULIAN: Field = {
  scaled: (value) =>
    `((CAST(epoch_us(${value}) AS HUGEINT) + ${BigInt(UNIX_EPOCH_JULIAN_DAY) * BigInt(DAY)}) * ${10n ** 18n} // ${DAY})`,
  digits: 28,
  scale: 18,
  float: (value) =>
    `${daysSince1970(`CAST(${value} AS DATE)`)} + ${UNIX_EPOCH_JULIAN_DAY} + ${floorMod(`epoch_us(${value})`, DAY)} / ${DAY}`,
};

const LOCAL_TIMESTAMP: ByUnit<Field> = { ...CLOCK, ...CALENDAR, julian: unbounded(JULIAN) };

function ofLocalTime(field: Field): Field {
  const locally = (read: (local: string) => string) => (instant: string) =>
    inSessionZone(instant, (zone) => read(zone.local(instant)));
  return { ...field, scaled: locally(field.scaled), float: field.float && locally(field.float) };
}

const TIMESTAMPTZ: ByUnit<Field> = {
  ...Object.fromEntries(Object.entries(LOCAL_TIMESTAMP).map(([unit, field]) => [unit, ofLocalTime(field)])),
  ...zoneFields(SESSION_ZONE.offset),
  epoch: unbounded(epoch(19)),
};

const TIMETZ: ByUnit<Field> = {
  ...CLOCK,
  ...zoneFields(offsetOfTime),
  epoch: {
    scaled: (time) => `(epoch_us(${time}) - ${offsetOfTime(time)} * ${SECOND})`,
    digits: 12,
    scale: 6,
    float: (time) => `epoch_us(${time}) / ${SECOND} - ${offsetOfTime(time)}`,
  },
};

/** A year of 365.25 days, a month of 30, and a day, in seconds. */
const calendarSeconds = (span: string): string =>
  `year(${span}) * 31557600 + month(${span}) * 2592000 + day(${span}) * 86400`;

const years = (count: number): Field => whole((span) => `(year(${span}) // ${count})`, 9);

const INTERVAL: ByUnit<Field> = {
  ...CLOCK,
  hour: part("hour", 10),
  day: part("day", 10),
  month: part("month"),
  quarter: whole((span) => `(month(${span}) // 3 + 1)`),
  year: part("year", 9),
  decade: years(10),
  century: years(100),
  millennium: years(1000),
  epoch: {
    scaled: (span) => `(CAST(${calendarSeconds(span)} AS HUGEINT) * ${SECOND} + ${microsOf(span)})`,
    digits: 22,
    scale: 6,
    float: (span) => `${microsOf(span)} / ${SECOND} + ${calendarSeconds(span)}`,
  },
};

export const FIELDS = {
  date: DATE,
  time: { ...CLOCK, epoch: epoch(11) },
  timetz: TIMETZ,
  timestamp: { ...LOCAL_TIMESTAMP, epoch: unbounded(epoch(19)) },
  timestamptz: TIMESTAMPTZ,
  interval: INTERVAL,
} satisfies Record<string, ByUnit<Field>>;
