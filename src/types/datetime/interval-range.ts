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
