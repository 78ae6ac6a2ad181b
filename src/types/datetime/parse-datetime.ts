import type { FormatSettings } from "../model.js";
import { type DayTime, MICROS_PER_DAY, secondsOf, splitMicros } from "./calendar.js";
import { DateFields, Part } from "./date-fields.js";
import { readIso } from "./read-iso.js";
import { findTimeZone, type TimeZone, timeZone } from "./time-zone.js";
import {
  fail,
  fractionMicros,
  KEYWORDS,
  type Keyword,
  type Label,
  readOffset,
  reportingFaults,
  type Special,
  type Token,
  toInt32,
  tokenize,
} from "./tokens.js";
import { abbreviationOffset, ZONE_ABBREVIATIONS } from "./zone-abbreviations.js";

/** A date and time as written. `micros` can pass midnight: `24:00:00`. */
export interface WrittenTime extends DayTime {
  /** Seconds east of UTC: of the zone that was written, or else of the session's. */
  readonly offset: number;
}

/** Every spelling of a date or timestamp that PostgreSQL reads (appendix B of its manual). */
export function parseDateTime(text: string, typeName: string, settings: FormatSettings): WrittenTime | Special {
  return (
    readIso(text, settings) ??
    reportingFaults(typeName, text, () => new DateTimeReader(tokenize(text), settings, false).dateTime())
  );
}

/** A time of day. A date may come with it, to decide a zone's offset. */
export function parseTimeOfDay(text: string, typeName: string, settings: FormatSettings): WrittenTime {
  return reportingFaults(typeName, text, () => new DateTimeReader(tokenize(text), settings, true).timeOfDay());
}

class DateTimeReader {
  private readonly fields: DateFields;
  /** What the next number is, after a word such as the `J` of `J2451187`. */
  private label: Label | undefined;
  private special: Special | undefined;
  private offset = 0;
  private zone: TimeZone | undefined;
  private changingAbbreviation: string | undefined;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly settings: FormatSettings,
    private readonly timeOnly: boolean,
  ) {
    this.fields = new DateFields(settings.dateOrder);
    for (const [index, token] of tokens.entries()) this.read(token, index);
    this.fields.finish();
  }

  dateTime(): WrittenTime | Special {
    if (this.special) return this.special;
    return this.fields.hasAll(Part.date) ? this.on(this.fields.days) : fail();
  }

  timeOfDay(): WrittenTime {
    const { fields, zone } = this;
    fields.checkTime();
    if (!fields.hasAll(Part.time)) fail();
    if (fields.hasAll(Part.date)) return this.on(fields.days);
    const needsDate = zone ? zone.fixedOffset === undefined : fields.hasAny(Part.date) && !this.hasFixedOffset();
    return needsDate ? fail() : this.on(this.now().days);
  }

  private hasFixedOffset(): boolean {
    return this.fields.hasAny(Part.zone) && !this.zone && this.changingAbbreviation === undefined;
  }

  private on(days: number): WrittenTime {
    const { micros } = this.fields;
    if (this.hasFixedOffset()) return { days, micros, offset: this.offset };
    if (this.fields.hasAny(Part.daylightWord)) fail();
    const local = secondsOf({ days, micros });
    const named =
      this.changingAbbreviation === undefined ? undefined : abbreviationOffset(this.changingAbbreviation, local);
    return { days, micros, offset: named ?? (this.zone ?? timeZone(this.settings.timeZone)).offsetAtLocal(local) };
  }

  private now(): WrittenTime {
    const millis = Date.now();
    const { offset } = timeZone(this.settings.timeZone).periodAt(Math.floor(millis / 1000));
    return { ...splitMicros(BigInt(millis) * 1000n, offset), offset };
  }

  private read({ kind, text }: Token, index: number): void {
    if (kind === "word") this.readWord(text, index);
    else if (kind === "signed") this.setOffset(readOffset(text));
    else if (kind === "time") this.readClock(text);
    else if (kind === "date") this.readPunctuated(text, index);
    else if (this.label) this.readLabelled(text, this.label);
    else if (this.timeOnly) this.readTimeNumber(text, index);
    else this.readDateNumber(text);
  }

  private setOffset(offset: number): void {
    this.fields.claim(Part.zone);
    this.offset = offset;
  }

  private setZone(zone: TimeZone): void {
    this.fields.claim(Part.zone);
    this.zone = zone;
  }

  private takeTimeLabel(): void {
    if (this.timeOnly) return;
    if (this.label && this.label !== "time") fail();
    this.label = undefined;
  }

  private readClock(text: string): void {
    this.takeTimeLabel();
    this.fields.readClock(text);
    if (!this.timeOnly) this.fields.checkTime();
  }

  /** A date, a zone's name, or digits with an offset attached: `040506-08`. */
  private readPunctuated(text: string, index: number): void {
    const { fields, tokens, timeOnly } = this;
    const label = timeOnly ? undefined : this.label;
    const isDate = timeOnly
      ? index === 0 && tokens.length > 1 && (tokens.at(-1)?.kind === "date" || tokens[1]?.kind === "time")
      : !label && !fields.hasAll(Part.month | Part.day);
    if (isDate) fields.readDate(text);
    else if (!label && !/^\d/.test(text)) this.setZone(timeZone(text));
    else {
      const [, digits = "", offset = ""] = /^([^-]*)(-.*)$/.exec(text) ?? fail();
      if (label === "julian") {
        fields.setJulianDay(/^\d+$/.test(digits) ? toInt32(digits) : fail());
        fields.claim(Part.time);
        this.label = undefined;
      }
      this.takeTimeLabel();
      if (label !== "julian" && fields.hasAll(Part.time)) fail();
      this.setOffset(readOffset(offset));
      if (label !== "julian") fields.readJoined(digits, timeOnly);
    }
  }

  private readDateNumber(text: string): void {
    const { fields } = this;
    const point = text.indexOf(".");
    if (point >= 0 && !fields.hasAny(Part.date)) fields.readDate(text);
    else if (point > 2 || (text.length >= 6 && !(fields.hasAny(Part.date) && fields.hasAny(Part.time)))) {
      fields.readJoined(text, false);
    } else fields.readNumber(text, false);
  }

  private readTimeNumber(text: string, index: number): void {
    const { fields, tokens } = this;
    const point = text.indexOf(".");
    if (point >= 0 && index === 0 && tokens.at(-1)?.kind === "date") fields.readDate(text);
    else if (point >= 0 || text.length > 4) fields.readJoined(text, true);
    else fields.readNumber(text, true);
  }

  private readLabelled(text: string, label: Label): void {
    const { fields } = this;
    const [, whole = "", fraction] = /^(\d*)(\.\d*)?$/.exec(text) ?? fail();
    const value = toInt32(whole);
    this.label = undefined;
    this.special = undefined;
    if (label === "time") fields.readJoined(text, true);
    else if (label === "julian") {
      fields.setJulianDay(value);
      if (fraction !== undefined) fields.setMicros(Math.trunc(Number(`0${fraction}`) * MICROS_PER_DAY));
    } else if (label === "second") {
      fields.set("second", value);
      if (fraction !== undefined) fields.set("fraction", fractionMicros(fraction));
    } else if (label === "unusable" || fraction !== undefined) fail();
    else fields.set(label === "month" && fields.hasAll(Part.month | Part.hour) ? "minute" : label, value);
  }

  private readWord(word: string, index: number): void {
    const abbreviation = ZONE_ABBREVIATIONS.get(word.toUpperCase());
    const keyword = KEYWORDS.get(word);
    if (abbreviation?.kind === "fixed") {
      this.setOffset(abbreviation.offset);
      if (abbreviation.daylight) this.fields.claim(Part.daylightZone);
    } else if (abbreviation) {
      this.fields.claim(Part.zone);
      this.changingAbbreviation = word;
    } else if (keyword) this.readKeyword(keyword, index);
    else this.setZone(findTimeZone(word) ?? fail());
  }

  private readKeyword(keyword: Keyword, index: number): void {
    const { fields, timeOnly } = this;
    if (timeOnly && ["month", "relativeDay", "special", "weekday"].includes(keyword.kind)) fail();
    switch (keyword.kind) {
      case "month":
        fields.setNamedMonth(keyword.month);
        break;
      case "relativeDay":
        fields.setDays(this.now().days + keyword.days);
        this.special = undefined;
        break;
      case "label":
        if (keyword.label === "time") this.checkTimeFollows(index);
        this.label = keyword.label;
        break;
      case "special":
        fields.claim(Part.special);
        this.special = keyword.special;
        break;
      case "meridiem":
        fields.claim(Part.meridiem);
        fields.meridiem = keyword.hours;
        break;
      case "era":
        fields.claim(Part.era);
        fields.bc = keyword.bc;
        break;
      case "weekday":
        fields.claim(Part.weekday);
        break;
      case "now":
        this.setNow();
        break;
      case "midnight":
        fields.setMicros(0);
        this.setOffset(0);
        this.special = undefined;
        break;
      case "daylight":
        fields.claim(Part.daylightWord | Part.daylightZone);
        this.offset += 3600;
        break;
      case "noise":
        break;
    }
  }

  private checkTimeFollows(index: number): void {
    const next = this.tokens[index + 1]?.kind ?? "word";
    if (next === "word" || next === "signed" || !(this.timeOnly || this.fields.hasAll(Part.date))) fail();
  }

  private setNow(): void {
    const { days, micros, offset } = this.now();
    this.fields.setMicros(micros);
    if (this.timeOnly) return;
    this.fields.setDays(days);
    this.setOffset(offset);
    this.special = undefined;
  }
}
