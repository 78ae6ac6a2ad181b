/** The items that `.datetime()` makes, which JSON itself lacks. */

import { PgError, SqlState } from "../../../../errors.js";
import { joinMicros, SECONDS_PER_DAY, secondsOf } from "../../../../types/datetime/calendar.js";
import { formatDate, formatTime, ISO_STYLE } from "../../../../types/datetime/format-datetime.js";
import { formatOffset, type TimeZone } from "../../../../types/datetime/time-zone.js";
import { T } from "../../../../types/index.js";
import { parsePattern } from "../../time/patterns/pattern.js";
import { type Reading, readMoment } from "../../time/patterns/read.js";
import { PathError } from "./path-error.js";

type Kind = "date" | "time" | "timetz" | "timestamp" | "timestamptz";

const TIME_FIELD = /^(?:HH.*|MI|SS+|MS|US|FF\d|[AP]\.?M\.?)$/;
const ZONE_FIELD = /^(?:TZ.?|OF)$/;

const TIMES = ["HH24:MI:SS.US", "HH24:MI:SS"].flatMap((time) => [`${time}TZH:TZM`, `${time}TZH`, time]);
const ISO_PATTERNS = [
  "yyyy-mm-dd",
  ...["", "yyyy-mm-dd ", 'yyyy-mm-dd"T"'].flatMap((date) => TIMES.map((time) => date + time)),
];

export class DateTimeItem {
  constructor(
    readonly kind: Kind,
    readonly reading: Reading,
  ) {}

  get typeName(): string {
    return T[this.kind].pg.sqlName;
  }

  get isDated(): boolean {
    return this.kind !== "time" && this.kind !== "timetz";
  }

  /** As a JSON string has it. */
  get text(): string {
    const { days, micros, offset } = this.reading;
    const [date, era] = formatDate(days, ISO_STYLE).split(" ");
    const time = formatTime(micros) + (offset === undefined ? "" : formatOffset(offset).padEnd(6, ":00"));
    if (!this.isDated) return time;
    return `${date}${this.kind === "date" ? "" : `T${time}`}${era ? ` ${era}` : ""}`;
  }
}

function malformed(message: string): PathError {
  return new PathError(SqlState.invalidDatetimeFormat, message);
}

function kindOf(pattern: string): Kind {
  const keywords = parsePattern(pattern).flatMap((part) =>
    part.kind === "field" && part.keyword !== "FX" ? part.keyword : [],
  );
  const timed = keywords.some((keyword) => TIME_FIELD.test(keyword));
  const zoned = keywords.some((keyword) => ZONE_FIELD.test(keyword));
  const dated = keywords.some((keyword) => !TIME_FIELD.test(keyword) && !ZONE_FIELD.test(keyword));
  if (timed) return `${dated ? "timestamp" : "time"}${zoned ? "tz" : ""}`;
  if (!dated) throw malformed("datetime format is not dated and not timed");
  if (zoned) throw malformed("datetime format is zoned but not timed");
  return "date";
}

function read(text: string, pattern: string): DateTimeItem | PathError {
  try {
    const reading = readMoment(text, pattern, true);
    return new DateTimeItem(kindOf(pattern), reading);
  } catch (error) {
    if (error instanceof PgError) return new PathError(error.code, error.message, error.fields);
    throw error;
  }
}

/** Outside quotes the standard allows few characters between the fields. */
function checkTemplate(template: string): void {
  const unquoted = parsePattern(template.replace(/"(?:[^"\\]|\\.)*"?/gs, " "));
  const odd = unquoted.find((part) => part.kind !== "field" && !"-./,':; ".includes(part.text));
  if (odd && "text" in odd)
    throw new PgError(SqlState.invalidDatetimeFormat, `invalid datetime format separator: "${odd.text}"`);
}

export function readDateTime(text: string, template: string | undefined): DateTimeItem {
  if (template !== undefined) {
    checkTemplate(template);
    const item = read(text, template);
    if (item instanceof PathError) throw item;
    return item;
  }
  for (const pattern of ISO_PATTERNS) {
    const item = read(text, pattern);
    if (item instanceof DateTimeItem) return item;
  }
  throw new PathError(
    SqlState.invalidArgumentForSqlJsonDatetimeFunction,
    `datetime format is not recognized: "${text}"`,
    {
      hint: "Use a datetime template argument to specify the input data format.",
    },
  );
}

/** The offset of an item that is compared with one that has a zone. Only the `_tz` functions have a `zone` to lend. */
function offsetOf(item: DateTimeItem, other: DateTimeItem, zone: TimeZone | undefined): number {
  const { offset, micros } = item.reading;
  if (offset !== undefined || other.reading.offset === undefined) return offset ?? 0;
  if (!zone) {
    const message = `cannot convert value from ${item.kind} to ${other.kind} without time zone usage`;
    throw new PgError(SqlState.featureNotSupported, message, { hint: "Use *_tz() function for time zone support." });
  }
  const now = Date.now() / 1000;
  const today = Math.floor((now + zone.periodAt(now).offset) / SECONDS_PER_DAY);
  return zone.offsetAtLocal(secondsOf(item.isDated ? item.reading : { days: today, micros }));
}

/** Undefined for a time of day and a date. Of two times at one instant, the one further east comes first. */
export function compareDateTimes(one: DateTimeItem, two: DateTimeItem, zone: TimeZone | undefined): number | undefined {
  if (one.isDated !== two.isDated) return undefined;
  const [first, second] = [offsetOf(one, two, zone), offsetOf(two, one, zone)];
  const apart = Number(joinMicros(one.reading, first) - joinMicros(two.reading, second));
  return apart !== 0 || one.isDated ? apart : second - first;
}
