import { civilFromDays, dayOfWeek, daysFromCivil, daysInMonth, isLeapYear, SECONDS_PER_DAY } from "./calendar.js";

/** A stretch of time in which a zone's clocks are not changed. Times are seconds since 1970, UTC. */
export interface ZonePeriod {
  readonly start: number;
  /** Exclusive. */
  readonly end: number;
  /** Seconds east of UTC. */
  readonly offset: number;
  readonly abbreviation: string;
}

export type PeriodAt = (seconds: number) => ZonePeriod;

const NAME = "(<[^>]*>|[^-+,\\d<]*)";
const CLOCK = "([-+]?\\d+(?::\\d+){0,2})";
const RULE = `,(J?\\d+|M\\d+\\.\\d\\.\\d)(?:/${CLOCK})?`;
const POSIX_ZONE = new RegExp(`^${NAME}${CLOCK}(?:(?=[^-+,\\d:])${NAME}${CLOCK}?(?:${RULE}${RULE})?)?$`);
const HOURS_PER_WEEK = 168;

/** A zone spelled as POSIX's TZ variable, where offsets count west: `UTC+3`, `<+02>-02`, `CET-1CEST,M3.5.0,M10.5.0/3`. */
export function posixZone(spelling: string): PeriodAt | undefined {
  const match = POSIX_ZONE.exec(spelling);
  if (!match) return undefined;
  // Without rules, PostgreSQL takes those of the United States.
  const [
    ,
    name = "",
    west = "",
    summerName,
    summerWest,
    from = "M3.2.0",
    fromTime = "2",
    to = "M11.1.0",
    toTime = "2",
  ] = match;
  const standard = { offset: 0 - clockSeconds(west), abbreviation: unbracket(name) };
  if (Number.isNaN(standard.offset)) return undefined;
  if (summerName === undefined) return () => ({ start: -Infinity, end: Infinity, ...standard });

  const offset = summerWest === undefined ? standard.offset + 3600 : 0 - clockSeconds(summerWest);
  const summer = { offset, abbreviation: unbracket(summerName) };
  const changes = (year: number) => [
    { start: ruleDay(from, year) * SECONDS_PER_DAY + clockSeconds(fromTime) - standard.offset, ...summer },
    { start: ruleDay(to, year) * SECONDS_PER_DAY + clockSeconds(toTime) - summer.offset, ...standard },
  ];
  if (changes(2000).some(({ start }) => Number.isNaN(start))) return undefined;
  return (seconds) => {
    const { year } = civilFromDays(Math.floor(seconds / SECONDS_PER_DAY));
    const near = [year - 1, year, year + 1].flatMap(changes).sort((a, b) => a.start - b.start);
    const index = near.findLastIndex(({ start }) => start <= seconds);
    return { ...(near[index] ?? { start: seconds, ...standard }), end: near[index + 1]?.start ?? seconds + 1 };
  };
}

function unbracket(name: string): string {
  return name.startsWith("<") ? name.slice(1, -1) : name;
}

function clockSeconds(clock: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = clock.replace(/^[-+]/, "").split(":").map(Number);
  if (hours >= HOURS_PER_WEEK || minutes > 59 || seconds > 60) return Number.NaN;
  return (clock.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** `Mmonth.week.weekday`, where week 5 is the last; `Jday`, which never counts a leap day; or a day from 0. */
function ruleDay(rule: string, year: number): number {
  const [first = 0, week = 0, weekday = 0] = rule.replace(/^[JM]/, "").split(".").map(Number);
  if (!rule.startsWith("M")) {
    const skipped = rule.startsWith("J") && !(isLeapYear(year) && first >= 60) ? 1 : 0;
    return first > 365 ? Number.NaN : daysFromCivil(year, 1, 1) + first - skipped;
  }
  if (first < 1 || first > 12 || week < 1 || week > 5 || weekday > 6) return Number.NaN;
  const monthStart = daysFromCivil(year, first, 1);
  const day = ((weekday - dayOfWeek(monthStart) + 7) % 7) + (week - 1) * 7;
  return monthStart + (day < daysInMonth(year, first) ? day : day - 7);
}
