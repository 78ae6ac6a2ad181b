import type { FormatSettings } from "../model.js";
import {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  UNIX_EPOCH_JULIAN_DAY,
} from "./calendar.js";
import { fail, fractionMicros, KEYWORDS, readClock, toInt32 } from "./tokens.js";

/** The parts of a date and time, as bits. Input may give each at most once. */
export const Part = {
  year: 1,
  month: 2,
  day: 4,
  date: 7,
  hour: 8,
  minute: 16,
  second: 32,
  fraction: 64,
  time: 120,
  zone: 1 << 7,
  dayOfYear: 1 << 8,
  weekday: 1 << 9,
  meridiem: 1 << 10,
  era: 1 << 11,
  special: 1 << 12,
  daylightZone: 1 << 13,
  daylightWord: 1 << 14,
} as const;

/** Collects the numbers of a date and time, deciding what each means from those before it and from DateStyle. */
export class DateFields {
  year = 0;
  month = 0;
  day = 0;
  hour = 0;
  minute = 0;
  second = 0;
  fraction = 0;
  bc = false;
  /** 0 for AM, 12 for PM. */
  meridiem = 0;
  private given = 0;
  private dayOfYear = 0;
  private namedMonth = false;
  private yearForm: "plain" | "twoDigits" | "computed" = "plain";

  constructor(private readonly order: FormatSettings["dateOrder"]) {}

  get days(): number {
    return daysFromCivil(this.year, this.month, this.day);
  }

  get micros(): number {
    return (
      this.hour * MICROS_PER_HOUR + this.minute * MICROS_PER_MINUTE + this.second * MICROS_PER_SECOND + this.fraction
    );
  }

  hasAll(parts: number): boolean {
    return (this.given & parts) === parts;
  }

  hasAny(parts: number): boolean {
    return (this.given & parts) !== 0;
  }

  claim(parts: number): void {
    if (this.hasAny(parts)) fail();
    this.given |= parts;
  }

  set(part: "year" | "month" | "day" | "hour" | "minute" | "second" | "fraction", value: number): void {
    this.claim(Part[part]);
    this[part] = value;
  }

  setDays(days: number): void {
    this.claim(Part.date);
    Object.assign(this, civilFromDays(days));
  }

  setMicros(micros: number): void {
    const seconds = Math.floor(micros / MICROS_PER_SECOND);
    this.setTime(Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60, micros % MICROS_PER_SECOND);
  }

  setJulianDay(day: number): void {
    this.setDays(day - UNIX_EPOCH_JULIAN_DAY);
    this.yearForm = "computed";
  }

  setNamedMonth(month: number): void {
    // In `8 jan 1999` the 8 was taken for a month.
    const wasDay =
      this.hasAny(Part.month) && !this.namedMonth && !this.hasAny(Part.day) && this.month >= 1 && this.month <= 31;
    if (wasDay) this.set("day", this.month);
    else this.claim(Part.month);
    this.month = month;
    this.namedMonth = true;
  }

  readClock(text: string): void {
    const { hours, minutes, seconds, micros } = readClock(text);
    this.setTime(toInt32(hours), minutes, seconds, micros);
  }

  /** A whole date with separators: `1999-01-08`, `8/jan/99`, `1999.008`. */
  readDate(text: string): void {
    if (/[^a-z\d]{2}$/.test(text)) fail();
    const runs = [...text.matchAll(/(\d+|[a-z]+).?/g)].map(([, run = ""]) => run);
    const words = runs.filter((run) => run >= "a");
    for (const word of words) {
      const keyword = KEYWORDS.get(word);
      this.set("month", keyword?.kind === "month" ? keyword.month : fail());
    }
    for (const run of runs) if (run < "a") this.readNumber(run, false, words.length > 0);
    if ((this.given & ~(Part.dayOfYear | Part.zone)) !== Part.date) fail();
  }

  /** One number that stands alone. */
  readNumber(text: string, timeOnly: boolean, namedMonth = this.namedMonth): void {
    const [, whole = "", fraction] = /^(\d+)(\.\d*)?$/.exec(text) ?? fail();
    const value = toInt32(whole);
    const known = timeOnly ? Part.date : this.given & Part.date;
    if (known === Part.date || (fraction !== undefined && whole.length > 2)) {
      this.readJoined(text, true);
      return;
    }
    if (fraction !== undefined) this.fraction = fractionMicros(fraction);
    if (text.length === 3 && known === Part.year && value >= 1 && value <= 366) {
      this.claim(Part.dayOfYear | Part.month | Part.day);
      this.dayOfYear = value;
    } else if (known === (Part.year | Part.month) && namedMonth && text.length >= 3 && this.yearForm === "twoDigits") {
      // In `08-jan-1999` under YMD, the 08 was taken for a year.
      this.set("day", this.year);
      this.year = value;
      this.yearForm = "plain";
    } else {
      const part = this.nextPart(known, text.length >= 3 || this.order === "YMD", namedMonth);
      this.set(part, value);
      if (part === "year") this.yearForm = text.length <= 2 ? "twoDigits" : "plain";
    }
  }

  private nextPart(known: number, likeYear: boolean, namedMonth: boolean): "year" | "month" | "day" {
    switch (known) {
      case 0:
        if (likeYear) return "year";
        return this.order === "DMY" ? "day" : "month";
      case Part.year:
      case Part.day:
        return "month";
      case Part.month:
        return namedMonth && likeYear ? "year" : "day";
      case Part.year | Part.month:
        return "day";
      case Part.month | Part.day:
        return "year";
      default:
        return fail();
    }
  }

  /** Digits without separators: `19990108`, `990108`, `040506.789`, `0405`. */
  readJoined(text: string, timeOnly: boolean): void {
    const [, digits = "", fraction] = /^(\d*)(\.\d*)?$/.exec(text) ?? fail();
    const pair = (start: number) => Number(digits.slice(start, start + 2));
    if (fraction === undefined && !timeOnly && !this.hasAll(Part.date) && digits.length >= 6) {
      this.set("year", toInt32(digits.slice(0, -4)));
      this.set("month", pair(digits.length - 4));
      this.set("day", pair(digits.length - 2));
      if (digits.length === 6) this.yearForm = "twoDigits";
    } else if (digits.length === 6 || digits.length === 4) {
      this.setTime(pair(0), pair(2), pair(4), fraction === undefined ? this.fraction : fractionMicros(fraction));
    } else fail();
  }

  checkTime(): void {
    if (this.minute > 59 || this.second > 60 || this.micros > MICROS_PER_DAY) fail("field");
  }

  /** Applies the era, the century and AM or PM, and checks the date. */
  finish(): void {
    if (this.hasAny(Part.year) && this.yearForm !== "computed") this.year = this.fullYear();
    if (this.hasAny(Part.dayOfYear)) Object.assign(this, civilFromDays(daysFromCivil(this.year, 1, this.dayOfYear)));
    if (this.hasAny(Part.month) && (this.month < 1 || this.month > 12)) fail("monthOrDay");
    if (this.hasAny(Part.day) && (this.day < 1 || this.day > 31)) fail("monthOrDay");
    if (this.hasAll(Part.date) && this.day > daysInMonth(this.year, this.month)) fail("field");
    if (this.hasAny(Part.meridiem)) this.hour = this.hour > 12 ? fail("field") : (this.hour % 12) + this.meridiem;
  }

  private fullYear(): number {
    if (this.yearForm === "twoDigits" && !this.bc) return this.year + (this.year < 70 ? 2000 : 1900);
    if (this.year <= 0) fail("field");
    return this.bc ? 1 - this.year : this.year;
  }

  private setTime(hour: number, minute: number, second: number, fraction: number): void {
    this.claim(Part.time);
    Object.assign(this, { hour, minute, second, fraction });
  }
}
