import { createRequire } from "node:module";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../../errors.js";
import { DAYS_PER_400_YEARS, daysFromCivil, SECONDS_PER_DAY } from "./calendar.js";
import { type PeriodAt, posixZone, type ZonePeriod } from "./posix-zone.js";

export type { ZonePeriod } from "./posix-zone.js";

/** Times are seconds since 1970; offsets are seconds east of UTC. */
export class TimeZone {
  private recent: ZonePeriod;

  constructor(
    readonly name: string,
    private readonly find: PeriodAt,
  ) {
    this.recent = find(0);
  }

  /** The offset of a zone that never changed it. */
  get fixedOffset(): number | undefined {
    const { start, end, offset } = this.recent;
    return start === -Infinity && end === Infinity ? offset : undefined;
  }

  periodAt(utc: number): ZonePeriod {
    if (utc < this.recent.start || utc >= this.recent.end) this.recent = this.find(utc);
    return this.recent;
  }

  /** As in PostgreSQL, a skipped time has the offset from before the change, and a repeated time the one after. */
  offsetAtLocal(local: number): number {
    const before = this.periodAt(local - SECONDS_PER_DAY);
    if (before.end > local + SECONDS_PER_DAY) return before.offset;
    const after = this.periodAt(before.end);
    return local - after.offset >= before.end ? after.offset : before.offset;
  }
}

/** A zone's periods: when each ends, in milliseconds, and its offset in minutes west of UTC. */
interface ListedZone {
  readonly untils: readonly number[];
  readonly offsets: readonly number[];
  readonly abbrs: readonly string[];
}

/** The tz database, loaded on first use: most sessions are in UTC. `Intl` has no abbreviations and no changes. */
function zoneDatabase(): { names(): string[]; zone(name: string): ListedZone | null } {
  return createRequire(import.meta.url)("moment-timezone").tz;
}

/** The database lists changes up to 2499. The calendar, and so the rules, repeat every 400 years. */
const LISTED_UNTIL = daysFromCivil(2499, 1, 1) * SECONDS_PER_DAY;
const CYCLE = DAYS_PER_400_YEARS * SECONDS_PER_DAY;

function listedZone({ untils, offsets, abbrs }: ListedZone): PeriodAt {
  const ends = untils.map((until) => Math.round(until / 1000));
  const stillChanges = (ends.at(-2) ?? 0) > LISTED_UNTIL;
  return (seconds) => {
    const shift =
      stillChanges && seconds >= LISTED_UNTIL ? (Math.floor((seconds - LISTED_UNTIL) / CYCLE) + 1) * CYCLE : 0;
    let index = 0;
    for (let last = ends.length - 1; index < last; ) {
      const middle = (index + last) >> 1;
      if ((ends[middle] ?? Infinity) > seconds - shift) last = middle;
      else index = middle + 1;
    }
    return {
      start: (ends[index - 1] ?? -Infinity) + shift,
      end: (ends[index] ?? Infinity) + shift,
      offset: 0 - Math.round((offsets[index] ?? 0) * 60),
      abbreviation: abbrs[index] ?? "",
    };
  };
}

const UTC = new TimeZone("UTC", () => ({ start: -Infinity, end: Infinity, offset: 0, abbreviation: "UTC" }));
const zones = new LRUCache<string, TimeZone>({ max: 200 });
let namesByLowerCase: ReadonlyMap<string, string> | undefined;

/** The names of the tz database. */
export function timeZoneNames(): string[] {
  return zoneDatabase().names();
}

/** A zone by its name in any case, or spelled as POSIX's TZ variable. Abbreviations are not zones. */
export function findTimeZone(spelling: string): TimeZone | undefined {
  const key = spelling.toLowerCase();
  if (key === "utc") return UTC;
  const zone = zones.get(key) ?? loadZone(key);
  if (zone) zones.set(key, zone);
  return zone;
}

function loadZone(key: string): TimeZone | undefined {
  namesByLowerCase ??= new Map(timeZoneNames().map((name) => [name.toLowerCase(), name]));
  const name = namesByLowerCase.get(key);
  const listed = name === undefined ? null : zoneDatabase().zone(name);
  const find = listed ? listedZone(listed) : posixZone(key.toUpperCase());
  return find && new TimeZone(name ?? key.toUpperCase(), find);
}

export function timeZone(spelling: string): TimeZone {
  const zone = findTimeZone(spelling);
  if (!zone) throw new PgError(SqlState.invalidParameterValue, `time zone "${spelling}" not recognized`);
  return zone;
}

export function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : `${value}`;
}

/** `+05`, `-03:30`, `+00:53:28`. */
export function formatOffset(offset: number): string {
  const size = Math.abs(offset);
  const hours = (offset < 0 ? "-" : "+") + twoDigits(Math.floor(size / 3600));
  if (size % 3600 === 0) return hours;
  const minutes = `${hours}:${twoDigits(Math.floor(size / 60) % 60)}`;
  return size % 60 === 0 ? minutes : `${minutes}:${twoDigits(size % 60)}`;
}

/** The name that SHOW gives the zone of `SET TIME ZONE -3.5`. */
export function fixedZoneName(offset: number): string {
  const east = formatOffset(offset);
  return `<${east}>${offset < 0 ? "+" : "-"}${east.slice(1)}`;
}

/** DuckDB has no fixed zones between whole hours. These places have kept one such offset since 1946. */
const FRACTIONAL_ZONES = new Map([
  [-9.5, "Pacific/Marquesas"],
  [4.5, "Asia/Kabul"],
  [5.5, "Asia/Kolkata"],
  [6.5, "Asia/Yangon"],
  [9.5, "Australia/Darwin"],
]);

/** The value for DuckDB's TimeZone setting. A zone that DuckDB cannot follow is 0A000. */
export function duckDbTimeZone(name: string): string {
  const zone = timeZone(name);
  if (zone.fixedOffset === 0) return "UTC";
  if (namesByLowerCase?.has(name.toLowerCase())) return zone.name;
  const hours = (zone.fixedOffset ?? Number.NaN) / 3600;
  if (Number.isInteger(hours) && hours >= -12 && hours <= 14)
    return `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`;
  const place = FRACTIONAL_ZONES.get(hours);
  if (place) return place;
  throw new PgError(SqlState.featureNotSupported, `time zone "${name}" is not supported as a session's zone`, {
    hint: "Use a name from pg_timezone_names, or an offset of whole hours.",
  });
}
