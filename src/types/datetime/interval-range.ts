import { MICROS_PER_HOUR, MICROS_PER_MINUTE } from "./calendar.js";

/** The bits of an interval's field mask, as PostgreSQL's parser writes them into the type's first modifier. */
export const IntervalField = {
  month: 1 << 1,
  year: 1 << 2,
  day: 1 << 3,
  hour: 1 << 10,
  minute: 1 << 11,
  second: 1 << 12,
};

export const INTERVAL_FULL_RANGE = 0x7fff;

const { year, month, day, hour, minute, second } = IntervalField;

/** The masks that SQL can spell. */
export const INTERVAL_RANGES: ReadonlyMap<number, string> = new Map([
  [year, "year"],
  [month, "month"],
  [day, "day"],
  [hour, "hour"],
  [minute, "minute"],
  [second, "second"],
  [year | month, "year to month"],
  [day | hour, "day to hour"],
  [day | hour | minute, "day to minute"],
  [day | hour | minute | second, "day to second"],
  [hour | minute, "hour to minute"],
  [hour | minute | second, "hour to second"],
  [minute | second, "minute to second"],
  [INTERVAL_FULL_RANGE, ""],
]);

/** In the low half of a typmod whose high half is the mask. */
export const NO_PRECISION = 0xffff;

export function intervalModifiers(typmod: number): [range: number] | [range: number, digits: number] {
  if (typmod < 0) return [INTERVAL_FULL_RANGE];
  return (typmod & NO_PRECISION) === NO_PRECISION ? [typmod >> 16] : [typmod >> 16, typmod & NO_PRECISION];
}

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

export type IntervalFieldName = keyof typeof IntervalField;

/** The smallest field of a mask. */
export function lastField(range: number): IntervalFieldName {
  return (["second", "minute", "hour", "day", "month"] as const).find((name) => range & IntervalField[name]) ?? "year";
}

/** Drops what is below the mask's last field, and rounds the seconds to `digits` places. */
export function restrictInterval({ months, days, micros }: Interval, range: number, digits = 6): Interval {
  const field = lastField(range);
  if (field === "year") return { months: months - (months % 12), days: 0, micros: 0n };
  if (field === "month" || field === "day") return { months, days: field === "day" ? days : 0, micros: 0n };
  if (field === "second") return { months, days, micros: roundMicros(micros, digits) };
  return { months, days, micros: micros - (micros % BigInt(field === "hour" ? MICROS_PER_HOUR : MICROS_PER_MINUTE)) };
}

/** To `digits` places of a second, with halves away from zero. */
export function roundMicros(micros: bigint, digits: number): bigint {
  const unit = 10n ** BigInt(6 - digits);
  return ((micros + (micros < 0n ? -unit : unit) / 2n) / unit) * unit;
}
