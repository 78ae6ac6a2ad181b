/** The patterns of `to_char`, `to_date` and `to_timestamp`, split into their parts. */

import { LRUCache } from "lru-cache";

/** Longer keywords come before those that they start with. */
const KEYWORDS = [
  ...["A.D.", "A.M.", "AD", "AM", "B.C.", "BC", "CC", "DAY", "DDD", "DD", "DY", "D"],
  ...[
    "FF1",
    "FF2",
    "FF3",
    "FF4",
    "FF5",
    "FF6",
    "FX",
    "HH24",
    "HH12",
    "HH",
    "IDDD",
    "ID",
    "IW",
    "IYYY",
    "IYY",
    "IY",
    "I",
  ],
  ...["J", "MI", "MM", "MONTH", "MON", "MS", "OF", "P.M.", "PM", "Q", "RM", "SSSSS", "SSSS", "SS", "TZH", "TZM", "TZ"],
  ...["US", "WW", "W", "Y,YYY", "YYYY", "YYY", "YY", "Y"],
] as const;

export type Keyword = (typeof KEYWORDS)[number];

export interface PatternField {
  readonly kind: "field";
  readonly keyword: Keyword;
  /** As written. Its case is the case of a name that it stands for. */
  readonly spelling: string;
  /** `FM` leaves out padding, and so does `TM` for names. */
  readonly prefix?: "FM" | "TM";
  /** An ordinal suffix. */
  readonly suffix?: "TH" | "th";
}

/** One character. `separator` is an unquoted space or punctuation mark. */
export interface PatternText {
  readonly kind: "literal" | "separator";
  readonly text: string;
}

export type PatternPart = PatternField | PatternText;

const SPELLINGS = [...KEYWORDS, ...KEYWORDS.map((keyword) => keyword.toLowerCase()), "Month", "Mon"];
const FIELD = ["Day", "Dy", ...SPELLINGS].join("|").replaceAll(".", String.raw`\.`);
const PART = new RegExp(String.raw`(FM|fm|TM|tm)?(?:(${FIELD})(TH|th|SP)?|"((?:[^"\\]|\\.?)*)"?|\\(")|(.)|$)`, "gsu");

export function isSeparator(character: string): boolean {
  return /^[\s!-/:-@[-`{-~]$/.test(character);
}

function partsOf([, prefix, spelling, suffix, quoted, quote, text = quote]: RegExpMatchArray): PatternPart[] {
  if (quoted !== undefined) return [...quoted.replace(/\\(.)/gsu, "$1")].map((text) => ({ kind: "literal", text }));
  if (text !== undefined) return [{ kind: isSeparator(text) ? "separator" : "literal", text }];
  if (spelling === undefined) return [];
  const field = { keyword: spelling.toUpperCase(), spelling, prefix: prefix?.toUpperCase() };
  return [{ kind: "field", ...field, suffix: suffix === "SP" ? undefined : suffix } as PatternField];
}

const parsed = new LRUCache<string, readonly PatternPart[]>({
  maxSize: 50_000,
  sizeCalculation: (_, pattern) => pattern.length + 100,
  memoMethod: (pattern) => [...pattern.matchAll(PART)].flatMap(partsOf),
});

export function parsePattern(pattern: string): readonly PatternPart[] {
  return parsed.memo(pattern);
}

export const ROMAN_MONTHS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];
