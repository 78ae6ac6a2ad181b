/** Reads text along a pattern, with the leniency of PostgreSQL's `DCH_from_char`. */

import { PgError, SqlState } from "../../../../errors.js";
import { DAY_NAMES, MONTH_NAMES } from "../../../../types/datetime/calendar.js";
import { isSeparator, type Keyword, type PatternField, type PatternPart, ROMAN_MONTHS } from "./pattern.js";

type Slot =
  | (
      | "century"
      | "year"
      | "yearDigits"
      | "bc"
      | "month"
      | "day"
      | "dayOfYear"
      | "weekday"
      | "week"
      | "weekOfMonth"
      | "julian"
    )
  | ("hour" | "twelveHours" | "pm" | "minute" | "second" | "secondOfDay" | "millis" | "micros" | "precision")
  | ("zoneSign" | "zoneHours" | "zoneMinutes" | "isoWeeks");

/** What the text said. As in PostgreSQL, a zero counts as not said. */
export type Scanned = Readonly<Partial<Record<Slot, number>>>;

type Reader = (scanner: Scanner) => void;

const INT4_LIMIT = 2 ** 31;
const FILL_HINT = 'If your source string is not fixed-width, try using the "FM" modifier.';

const GREGORIAN = /^(?:D+|MM|MON|MONTH|RM|W+|Y.*)$/;
const NOT_DIGITS = /^(?:[ABP]\.?[DMC]\.?|DAY|DY|MON|MONTH|RM|FX|OF|TZH?)$/;

function malformed(message: string, detail?: string, hint?: string): PgError {
  return new PgError(SqlState.invalidDatetimeFormat, message, { detail, hint });
}

class Scanner {
  readonly values: Partial<Record<Slot, number>> = {};
  /** FX was seen: nothing is skipped that the pattern does not have. */
  exact = false;
  private position = 0;
  /** How many more characters were skipped than the pattern has separators. */
  private surplus = 0;
  private index = 0;

  constructor(
    private readonly text: string,
    private readonly parts: readonly PatternPart[],
  ) {}

  get field(): PatternField {
    return this.parts[this.index] as PatternField;
  }

  scan(): Scanned {
    for (const [index, part] of this.parts.entries()) {
      if (this.position >= this.text.length) break;
      this.index = index;
      const leading = part.kind === "field" ? part.keyword !== "FX" : index === 0;
      if (leading && !this.exact) this.surplus += this.take(/\s*/y).length;
      if (part.kind === "field") this.scanField(part);
      else this.skip(part.kind);
    }
    return this.values;
  }

  /** The SQL standard's way: the text has the pattern's every character, and nothing more. */
  scanExactly(): Scanned {
    this.exact = true;
    for (const [index, part] of this.parts.entries()) {
      if (this.position >= this.text.length) throw malformed("input string is too short for datetime format");
      this.index = index;
      if (part.kind === "field") this.scanField(part);
      else if (this.take(/./suy) !== part.text) {
        throw malformed(`unmatched format ${part.kind === "separator" ? part.kind : "character"} "${part.text}"`);
      }
    }
    if (this.text.slice(this.position).trim() === "") return this.values;
    throw malformed("trailing characters remain in input string after datetime format");
  }

  take(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.position += taken.length;
    return taken;
  }

  set(slot: Slot, value: number): void {
    if (this.values[slot] && this.values[slot] !== value) {
      const message = `conflicting values for "${this.field.spelling}" field in formatting string`;
      throw malformed(message, "This value contradicts a previous setting for the same field type.");
    }
    this.values[slot] = value;
  }

  /** Reads `width` digits where more digits follow in the pattern, and otherwise as many as there are. */
  integer(width = this.field.spelling.length): { value: number; length: number } {
    const { spelling, prefix, suffix } = this.field;
    const start = this.position;
    this.take(/\s*/y);
    const window = this.text.slice(this.position, this.position + width);
    const invalid = `invalid value "${window}" for "${spelling}"`;
    const fixed = prefix !== "FM" && !suffix && this.digitsFollow();
    const required = `Field requires ${width} characters, but only`;
    if (fixed && window.length < width) {
      throw malformed(
        `source string too short for "${spelling}" formatting field`,
        `${required} ${window.length} remain.`,
        FILL_HINT,
      );
    }
    const digits = fixed
      ? (/^[+-]?\d+/.exec(window)?.[0] ?? "")
      : (this.text.slice(this.position).match(/^[+-]?\d+/)?.[0] ?? "");
    if (digits === "") throw malformed(invalid, "Value must be an integer.");
    if (fixed && digits.length < width)
      throw malformed(invalid, `${required} ${digits.length} could be parsed.`, FILL_HINT);
    this.position += digits.length;
    const value = Number(digits);
    if (value < -INT4_LIMIT || value >= INT4_LIMIT) {
      throw new PgError(SqlState.datetimeFieldOverflow, `value for "${spelling}" in source string is out of range`, {
        detail: `Value must be in the range ${-INT4_LIMIT} to ${INT4_LIMIT - 1}.`,
      });
    }
    return { value, length: this.position - start };
  }

  /** The index of the longest of the names that comes next, in any case. */
  oneOf(names: readonly string[]): number {
    const rest = this.text.slice(this.position);
    const [found] = names
      .filter((name) => rest.slice(0, name.length).toLowerCase() === name.toLowerCase())
      .sort((one, two) => two.length - one.length);
    if (found === undefined) {
      const message = `invalid value "${rest.split(/\s/, 1)[0]}" for "${this.field.spelling}"`;
      throw malformed(message, "The given value did not match any of the allowed values for this field.");
    }
    this.position += found.length;
    return names.indexOf(found);
  }

  /** A minus that was skipped as a separator, where the pattern had none to spare, was the sign. */
  sign(): number {
    const sign = this.take(/[-+ ]/y) || (this.surplus > 0 ? this.text[this.position - 1] : "+");
    return sign === "-" ? -1 : 1;
  }

  private digitsFollow(): boolean {
    const next = this.parts[this.index + 1];
    return next !== undefined && (next.kind === "field" ? !NOT_DIGITS.test(next.keyword) : /\d/.test(next.text));
  }

  private skip(kind: "literal" | "separator"): void {
    if (this.exact || (kind === "literal" && this.surplus <= 0)) this.take(/./suy);
    else if (kind === "separator" && isSeparator(this.text[this.position] ?? "")) this.position++;
    else this.surplus--;
  }

  private scanField({ keyword, suffix }: PatternField): void {
    const isoWeeks = keyword.startsWith("I") ? 1 : GREGORIAN.test(keyword) ? -1 : 0;
    if (isoWeeks * (this.values.isoWeeks ?? 0) < 0) {
      const hint = "Do not mix Gregorian and ISO week date conventions in a formatting template.";
      throw malformed("invalid combination of date conventions", undefined, hint);
    }
    this.values.isoWeeks ||= isoWeeks;
    READERS[keyword](this);
    if (suffix && !NOT_DIGITS.test(keyword)) this.take(/.{0,2}/suy);
    if (!this.exact) this.surplus = this.take(/\s*/y).length;
  }
}

function number(slot: Slot, width?: number): Reader {
  return (scanner) => scanner.set(slot, scanner.integer(width).value);
}

function name(slot: Slot, names: readonly string[], first: number): Reader {
  return (scanner) => scanner.set(slot, scanner.oneOf(names) + first);
}

function onTwelveHourClock(read: Reader): Reader {
  return (scanner) => {
    read(scanner);
    scanner.values.twelveHours = 1;
  };
}

/** The digits stand after the decimal point, so `3` is 300 milliseconds. */
function fraction(slot: "millis" | "micros", width: number, rounds = false): Reader {
  return (scanner) => {
    const { value, length } = scanner.integer(width);
    scanner.set(slot, value * 10 ** Math.max((slot === "millis" ? 3 : 6) - length, 0));
    if (rounds) scanner.values.precision = width;
  };
}

/** A year of fewer than four digits is the one nearest to 2020. */
function completedYear(year: number): number {
  if (year < 70) return year + 2000;
  if (year < 100) return year + 1900;
  if (year < 520) return year + 2000;
  return year < 1000 ? year + 1000 : year;
}

function year(scanner: Scanner): void {
  const digits = scanner.field.spelling.length;
  const { value, length } = scanner.integer();
  scanner.set("year", digits < 4 && length < 4 ? completedYear(value) : value);
  scanner.values.yearDigits = digits;
}

function yearWithComma(scanner: Scanner): void {
  const [thousands, rest] = scanner.take(/[+-]?\d+,\d{1,3}/y).split(",");
  if (rest === undefined) throw malformed('invalid input string for "Y,YYY"');
  scanner.set("year", Number(thousands) * 1000 + Number(rest));
  scanner.values.yearDigits = 4;
}

function outputOnly({ field }: Scanner): never {
  throw new PgError(SqlState.featureNotSupported, `formatting field "${field.spelling}" is only supported in to_char`);
}

const abbreviated = (names: readonly string[]): string[] => names.map((full) => full.slice(0, 3));
const hour12 = onTwelveHourClock(number("hour", 2));
const meridiem = onTwelveHourClock(name("pm", ["am", "pm"], 0));
const dottedMeridiem = onTwelveHourClock(name("pm", ["a.m.", "p.m."], 0));
const era = name("bc", ["ad", "bc"], 0);
const dottedEra = name("bc", ["a.d.", "b.c."], 0);

const READERS: Readonly<Record<Keyword, Reader>> = {
  FX: (scanner) => {
    scanner.exact = true;
  },
  HH: hour12,
  HH12: hour12,
  HH24: number("hour", 2),
  MI: number("minute"),
  SS: number("second"),
  SSSS: number("secondOfDay"),
  SSSSS: number("secondOfDay"),
  MS: fraction("millis", 3),
  US: fraction("micros", 6),
  FF1: fraction("micros", 1, true),
  FF2: fraction("micros", 2, true),
  FF3: fraction("micros", 3, true),
  FF4: fraction("micros", 4, true),
  FF5: fraction("micros", 5, true),
  FF6: fraction("micros", 6, true),
  AM: meridiem,
  PM: meridiem,
  "A.M.": dottedMeridiem,
  "P.M.": dottedMeridiem,

  AD: era,
  BC: era,
  "A.D.": dottedEra,
  "B.C.": dottedEra,
  CC: number("century"),
  "Y,YYY": yearWithComma,
  YYYY: year,
  YYY: year,
  YY: year,
  Y: year,
  IYYY: year,
  IYY: year,
  IY: year,
  I: year,

  Q: (scanner) => scanner.integer(),
  MM: number("month"),
  MONTH: name("month", MONTH_NAMES, 1),
  MON: name("month", abbreviated(MONTH_NAMES), 1),
  RM: name("month", ROMAN_MONTHS, 1),
  WW: number("week"),
  IW: number("week"),
  W: number("weekOfMonth"),
  DDD: number("dayOfYear"),
  IDDD: number("dayOfYear", 3),
  DD: number("day"),
  D: number("weekday"),
  ID: (scanner) => {
    const { value } = scanner.integer(1);
    scanner.set("weekday", value >= 7 ? 1 : value + 1);
  },
  DAY: name("weekday", DAY_NAMES, 1),
  DY: name("weekday", abbreviated(DAY_NAMES), 1),
  J: number("julian"),

  TZ: outputOnly,
  OF: outputOnly,
  TZH: (scanner) => {
    scanner.values.zoneSign = scanner.sign();
    number("zoneHours", 2)(scanner);
  },
  TZM: (scanner) => {
    scanner.values.zoneSign ??= 1;
    number("zoneMinutes", 2)(scanner);
  },
};

export function scan(text: string, parts: readonly PatternPart[], exactly: boolean): Scanned {
  const scanner = new Scanner(text, parts);
  return exactly ? scanner.scanExactly() : scanner.scan();
}
