import { PgError, SqlState } from "../../errors.js";
import type { FormatSettings } from "../model.js";
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND, roundHalfEven } from "./calendar.js";
import { INTERVAL_FULL_RANGE, type Interval, IntervalField, lastField } from "./interval-range.js";
import { fail, faultError, InputFault, readClock, type Token, tokenize } from "./tokens.js";

/** Each unit's stored field, how many of that field it is, and its other spellings. */
const UNITS = {
  microsecond: ["micros", 1, "us usec usecs useconds"],
  millisecond: ["micros", 1000, "ms msec msecs mseconds"],
  second: ["micros", MICROS_PER_SECOND, "s sec secs seconds"],
  minute: ["micros", MICROS_PER_MINUTE, "m min mins minutes"],
  hour: ["micros", MICROS_PER_HOUR, "h hr hrs hours"],
  day: ["days", 1, "d days"],
  week: ["days", 7, "w weeks"],
  month: ["months", 1, "mon mons months"],
  year: ["years", 1, "y yr yrs years"],
  decade: ["years", 10, "dec decs decades"],
  century: ["years", 100, "c cent centuries"],
  millennium: ["years", 1000, "mil mils millennia"],
} as const;

type Unit = keyof typeof UNITS;

/** PostgreSQL compares only this much of a word. */
const SIGNIFICANT_LETTERS = 10;
const DAYS_PER_MONTH = 30;

const UNIT_WORDS = new Map(
  Object.entries(UNITS).flatMap(([unit, [, , words]]) =>
    [unit, ...words.split(" ")].map((word) => [word.slice(0, SIGNIFICANT_LETTERS), unit as Unit] as const),
  ),
);

/** Every spelling of an interval that PostgreSQL reads. `range` gives a bare number its unit: `INTERVAL '1' DAY`. */
export function parseInterval(
  text: string,
  style: FormatSettings["intervalStyle"],
  range = INTERVAL_FULL_RANGE,
): Interval {
  try {
    return readEitherForm(text, style, range).total();
  } catch (error) {
    if (!(error instanceof InputFault)) throw error;
    throw faultError(error.fault === "field" ? "intervalField" : error.fault, "interval", text);
  }
}

function readEitherForm(text: string, style: FormatSettings["intervalStyle"], range: number): Sum {
  return text.startsWith("P") ? readIso8601(text) : readWords(tokenize(text), style, range);
}

function fitting(bits: number, value: bigint): bigint {
  return BigInt.asIntN(bits, value) === value ? value : fail("field");
}

/** Adds up quantities. A fraction spills into the smaller fields. */
class Sum {
  private readonly fields = { years: 0n, months: 0n, days: 0n, micros: 0n };

  add(unit: Unit, whole: bigint, fraction = 0): void {
    const [field, size] = UNITS[unit];
    this.addTo(field, whole * BigInt(size));
    if (field === "years") this.addTo("months", BigInt(roundHalfEven(fraction * size * 12)));
    else if (field === "micros") this.addMicros(fraction * size);
    else {
      const days = fraction * (field === "months" ? DAYS_PER_MONTH : size);
      this.addTo("days", BigInt(Math.trunc(days)));
      this.addMicros((days % 1) * MICROS_PER_DAY);
    }
  }

  negate(): void {
    for (const field of ["years", "months", "days", "micros"] as const) {
      const value = this.fields[field];
      this.fields[field] = 0n;
      this.addTo(field, -value);
    }
  }

  total(): Interval {
    const { years, months, days, micros } = this.fields;
    const allMonths = Number(years * 12n + months);
    if (allMonths !== (allMonths | 0)) throw new PgError(SqlState.datetimeFieldOverflow, "interval out of range");
    return { months: allMonths, days: Number(days), micros };
  }

  private addMicros(micros: number): void {
    this.addTo("micros", BigInt(Math.trunc(micros) + (Math.abs(micros % 1) > 0.5 ? Math.sign(micros) : 0)));
  }

  private addTo(field: keyof Sum["fields"], amount: bigint): void {
    const bits = field === "micros" ? 64 : 32;
    this.fields[field] = fitting(bits, this.fields[field] + fitting(bits, amount));
  }
}

const SECOND_UNITS: readonly Unit[] = ["second", "millisecond", "microsecond"];

/** Read from the right, because a unit follows its number. */
function readWords(tokens: readonly Token[], style: FormatSettings["intervalStyle"], range: number): Sum {
  const sum = new Sum();
  const given = new Set<Unit>();
  const claim = (units: readonly Unit[]) => {
    for (const unit of units) given.has(unit) ? fail() : given.add(unit);
  };
  // In the SQL standard, one leading sign is the sign of every field.
  const allNegative =
    style === "sql_standard" &&
    tokens.every(({ text }, index) => (index === 0 ? text.startsWith("-") : !/^[-+]/.test(text)));
  let unit: Unit | undefined = lastField(range);
  let ago = false;
  for (const { kind, text } of tokens.toReversed()) {
    const negative = allNegative || text.startsWith("-");
    const unsigned = text.replace(/^[-+]/, "");
    if (kind === "word") {
      ago ||= text === "ago";
      unit = text === "ago" ? undefined : (UNIT_WORDS.get(text.slice(0, SIGNIFICANT_LETTERS)) ?? fail());
    } else if (kind !== "date" && text.includes(":")) {
      const micros = kind === "time" ? clockMicros(text, range) : signedClockMicros(unsigned, range);
      sum.add("microsecond", negative ? -micros : micros);
      claim(["hour", "minute", ...SECOND_UNITS]);
      unit = "day";
    } else {
      if (Number(/^\d*-(\d+)/.exec(unsigned)?.[1]) >= 12) fail("field");
      const [, digits = "", months, decimals = ""] = /^(\d*)(?:-(\d*)|(\.\d*))?$/.exec(unsigned) ?? fail();
      const whole = months === undefined ? BigInt(digits) : BigInt(digits) * 12n + BigInt(months);
      const fraction = Number(`0${decimals}`);
      const read: Unit = months === undefined ? (unit ?? fail()) : "month";
      sum.add(read, negative ? -whole : whole, negative ? -fraction : fraction);
      claim(read === "second" && fraction !== 0 ? SECOND_UNITS : [read]);
      unit = read === "hour" ? "day" : read;
    }
  }
  if (given.size === 0) fail();
  if (ago) sum.negate();
  return sum;
}

function clockMicros(text: string, range: number): bigint {
  const { hours, minutes, seconds, micros } = readClock(text, range === (IntervalField.minute | IntervalField.second));
  const withinHour = minutes * MICROS_PER_MINUTE + seconds * MICROS_PER_SECOND + micros;
  return fitting(64, BigInt(hours) * BigInt(MICROS_PER_HOUR) + BigInt(withinHour));
}

/** After a sign, PostgreSQL reports a clock that is out of range as bad syntax. */
function signedClockMicros(text: string, range: number): bigint {
  try {
    return clockMicros(text, range);
  } catch (error) {
    throw error instanceof InputFault ? new InputFault("syntax") : error;
  }
}

interface IsoHalf {
  readonly designators: Readonly<Record<string, Unit>>;
  /** The alternative format: `P0001-02-03T04:05:06`, or without separators. */
  readonly positions: readonly [Unit, Unit, Unit];
  readonly separator: string;
  readonly joined: RegExp;
}

const ISO_DATE: IsoHalf = {
  designators: { Y: "year", M: "month", W: "week", D: "day" },
  positions: ["year", "month", "day"],
  separator: "-",
  joined: /^-?\d{8}(\.\d*)?$/,
};

const ISO_TIME: IsoHalf = {
  designators: { H: "hour", M: "minute", S: "second" },
  positions: ["hour", "minute", "second"],
  separator: ":",
  joined: /^-?\d{6}(\.\d*)?$/,
};

const ISO_QUANTITY = /(-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)(.?)/gsy;
const MAX_ISO_QUANTITY = 1e15;

function readIso8601(text: string): Sum {
  if (text.length < 2) fail();
  const sum = new Sum();
  for (const [index, half] of text.slice(1).split("T").entries())
    readIsoHalf(half, index === 0 ? ISO_DATE : ISO_TIME, sum);
  return sum;
}

function readIsoHalf(text: string, { designators, positions, separator, joined }: IsoHalf, sum: Sum): void {
  const add = (unit: Unit, value: number) => {
    if (Math.abs(value) > MAX_ISO_QUANTITY) fail("field");
    sum.add(unit, BigInt(Math.trunc(value)), value % 1);
  };
  if (joined.test(text)) {
    const value = Number(text);
    add(positions[0], Math.trunc(value / 10_000));
    add(positions[1], Math.trunc(value / 100) % 100);
    add(positions[2], Math.trunc(value) % 100);
    add(positions[2] === "day" ? "day" : "microsecond", value % 1);
    return;
  }
  const quantities = [...text.matchAll(ISO_QUANTITY)];
  const positional = quantities[0]?.[2] === separator || quantities[0]?.[2] === "";
  let read = 0;
  for (const [index, [whole, number, mark = ""]] of quantities.entries()) {
    read += whole.length;
    if (positional && mark !== (read < text.length ? separator : "")) fail();
    add((positional ? positions[index] : designators[mark]) ?? fail(), Number(number));
  }
  if (read < text.length) fail();
}
