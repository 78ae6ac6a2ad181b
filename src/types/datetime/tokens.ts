import { PgError, SqlState } from "../../errors.js";
import { DAY_NAMES, MICROS_PER_SECOND, MONTH_NAMES, roundHalfEven } from "./calendar.js";

/** What dates, times and intervals share on input: the split into tokens, the keywords and the errors. */

export type Fault = "syntax" | "field" | "monthOrDay" | "zone" | "intervalField";

/** Thrown while reading; `reportingFaults` adds the type and the text. */
export class InputFault {
  constructor(readonly fault: Fault) {}
}

export function fail(fault: Fault = "syntax"): never {
  throw new InputFault(fault);
}

export function faultError(fault: Fault, typeName: string, text: string): PgError {
  switch (fault) {
    case "syntax":
      return new PgError(SqlState.invalidDatetimeFormat, `invalid input syntax for type ${typeName}: "${text}"`);
    case "field":
    case "monthOrDay": {
      const fields = fault === "field" ? {} : { hint: 'Perhaps you need a different "datestyle" setting.' };
      return new PgError(SqlState.datetimeFieldOverflow, `date/time field value out of range: "${text}"`, fields);
    }
    case "zone":
      return new PgError(SqlState.invalidTimeZoneDisplacementValue, `time zone displacement out of range: "${text}"`);
    case "intervalField":
      return new PgError(SqlState.intervalFieldOverflow, `interval field value out of range: "${text}"`);
  }
}

export function reportingFaults<Result>(typeName: string, text: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputFault ? faultError(error.fault, typeName, text) : error;
  }
}

export type Label = "year" | "month" | "day" | "hour" | "minute" | "second" | "julian" | "time" | "unusable";
export type Special = "epoch" | "infinity" | "-infinity";

export type Keyword =
  | { readonly kind: "month"; readonly month: number }
  | { readonly kind: "relativeDay"; readonly days: number }
  | { readonly kind: "label"; readonly label: Label }
  | { readonly kind: "special"; readonly special: Special }
  | { readonly kind: "meridiem"; readonly hours: number }
  | { readonly kind: "era"; readonly bc: boolean }
  | { readonly kind: "weekday" | "noise" | "now" | "midnight" | "daylight" };

function spelled(words: string, keyword: Keyword): [string, Keyword][] {
  return words
    .toLowerCase()
    .split(" ")
    .map((word) => [word, keyword]);
}

export const KEYWORDS: ReadonlyMap<string, Keyword> = new Map([
  ...MONTH_NAMES.flatMap((name, index) => spelled(`${name} ${name.slice(0, 3)}`, { kind: "month", month: index + 1 })),
  ...spelled("sept", { kind: "month", month: 9 }),
  ...DAY_NAMES.flatMap((name) => spelled(`${name} ${name.slice(0, 3)}`, { kind: "weekday" })),
  ...spelled("tues weds thur thurs", { kind: "weekday" }),
  ...["yesterday", "today", "tomorrow"].flatMap((word, index) =>
    spelled(word, { kind: "relativeDay", days: index - 1 }),
  ),
  ...(["epoch", "infinity", "-infinity"] as const).flatMap((special) => spelled(special, { kind: "special", special })),
  ...spelled("y", { kind: "label", label: "year" }),
  ...spelled("m", { kind: "label", label: "month" }),
  ...spelled("d", { kind: "label", label: "day" }),
  ...spelled("h", { kind: "label", label: "hour" }),
  ...spelled("mm", { kind: "label", label: "minute" }),
  ...spelled("s", { kind: "label", label: "second" }),
  ...spelled("j jd julian", { kind: "label", label: "julian" }),
  ...spelled("t", { kind: "label", label: "time" }),
  ...spelled("dow doy isodow isoyear", { kind: "label", label: "unusable" }),
  ...spelled("am", { kind: "meridiem", hours: 0 }),
  ...spelled("pm", { kind: "meridiem", hours: 12 }),
  ...spelled("ad", { kind: "era", bc: false }),
  ...spelled("bc", { kind: "era", bc: true }),
  ...spelled("at on", { kind: "noise" }),
  ...spelled("now", { kind: "now" }),
  ...spelled("allballs", { kind: "midnight" }),
  ...spelled("dst", { kind: "daylight" }),
]);

export interface Token {
  /** A `date` has punctuation inside, so a zone's name is one too. A `signed` token is an offset or a quantity. */
  readonly kind: "number" | "date" | "time" | "signed" | "word";
  /** In lower case. */
  readonly text: string;
}

/** Tried in order. */
const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["time", /\d+:[\d:.]*/y],
  ["date", /\d+([-/.])\d+\1(?:\d|\1)*/y],
  ["number", /\d+\.\d+/y],
  ["date", /\d+[-/]\d+|\d+([-/.])(?:[a-z\d]|\1)*/y],
  ["number", /\d+|\.\d*/y],
  ["word", /[a-z]+|[-+][ \t-\r]*[a-z]+/y],
  ["signed", /[-+][ \t-\r]*\d[\d:.-]*/y],
];
const SEPARATORS = /[ \t-\r!-*,/:-@[-`{-~]*/y;
const REST_OF_NAME = /[-+/_.:a-z\d]*/y;
const MAX_TOKENS = 25;
const MAX_TOKEN_LENGTH = 255;

function matchAt(pattern: RegExp, text: string, position: number): string {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0] ?? "";
}

export function tokenize(input: string): Token[] {
  const text = /^\p{ASCII}*$/u.test(input) ? input.toLowerCase() : fail();
  const tokens: Token[] = [];
  for (let position = matchAt(SEPARATORS, text, 0).length; position < text.length; ) {
    const token = tokenAt(text, position);
    position += token.text.length;
    position += matchAt(SEPARATORS, text, position).length;
    tokens.push({ kind: token.kind, text: token.text.replace(/\s/g, "") });
    if (tokens.length > MAX_TOKENS || token.text.length > MAX_TOKEN_LENGTH) fail();
  }
  return tokens;
}

function tokenAt(text: string, position: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, position);
    if (found === "") continue;
    const next = text[position + found.length] ?? "";
    // `jan-08-1999` and `utc+3` are one token; `j2451187` and `t040506` are two.
    const goesOn = /^[a-z]/.test(found) && (/[-/.]/.test(next) || (/[+\d]/.test(next) && !KEYWORDS.has(found)));
    return goesOn ? { kind: "date", text: matchAt(REST_OF_NAME, text, position) } : { kind, text: found };
  }
  return fail();
}

export function toInt32(digits: string, fault: Fault = "field"): number {
  const value = Number(digits);
  return Math.abs(value) < 2 ** 31 ? value : fail(fault);
}

/** `.25` as microseconds. */
export function fractionMicros(fraction: string | undefined): number {
  return fraction === undefined ? 0 : roundHalfEven(Number(`0${fraction}`) * MICROS_PER_SECOND);
}

export interface Clock {
  /** As digits: an interval can have more hours than a number holds exactly. */
  readonly hours: string;
  readonly minutes: number;
  readonly seconds: number;
  readonly micros: number;
}

/** `h:m`, `h:m:s`, `h:m:s.f`, or `m:s.f`. With `minutesFirst`, two parts are always minutes and seconds. */
export function readClock(text: string, minutesFirst = false): Clock {
  const [, first = "", second = "", third, fraction] = /^(\d*):(\d*)(?::(\d*))?(\.\d*)?$/.exec(text) ?? fail();
  const shifted = third === undefined && (minutesFirst || fraction !== undefined);
  const [hours, minutes, seconds] = shifted ? ["0", first, second] : [first, second, third ?? ""];
  if (Number(minutes) > 59 || Number(seconds) > 60) fail("field");
  return { hours, minutes: Number(minutes), seconds: Number(seconds), micros: fractionMicros(fraction) };
}

const MAX_OFFSET_HOURS = 15;

/** `+5`, `-0330`, `+05:30:15`, as seconds east of UTC. */
export function readOffset(text: string): number {
  const [, sign, first = "", second, third = "", rest] =
    /^([-+])(\d*)(?::(-?\d*)(?::(-?\d*))?)?(.*)$/.exec(text) ?? fail();
  const joined = second === undefined && rest === "" && first.length > 2;
  const hours = Number(joined ? first.slice(0, -2) : first);
  const minutes = Number(joined ? first.slice(-2) : (second ?? ""));
  const seconds = Number(third);
  if (hours > MAX_OFFSET_HOURS || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59) fail("zone");
  const size = hours * 3600 + minutes * 60 + seconds;
  if (rest !== "" || Number.isNaN(size)) fail();
  return sign === "-" ? 0 - size : size;
}
