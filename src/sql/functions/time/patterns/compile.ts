/** Constant patterns as vectorised SQL. What these cannot take, a pattern or a value, is left to the scripts. */

import { quoteText } from "../../../../quote.js";
import { type Keyword, type PatternField, type PatternPart, parsePattern } from "./pattern.js";
import { LONGEST_NAME } from "./write.js";

/** A part of a `strftime` format, or SQL for text. */
type Piece = { readonly format: string } | { readonly sql: string };
type Compiler = (field: PatternField, local: string) => Piece;

/** `specifier` is `strftime`'s for the padded number. */
function number(width: number, value: (local: string) => string, specifier?: string): Compiler {
  return ({ prefix }, local) => {
    const digits = `CAST(${value(local)} AS VARCHAR)`;
    if (prefix === "FM" || width === 1) return { sql: digits };
    return specifier ? { format: specifier } : { sql: `lpad(${digits}, ${width}, '0')` };
  };
}

function part(width: number, name: string, specifier?: string): Compiler {
  return number(width, (local) => `${name}(${local})`, specifier);
}

/** `strftime` capitalises a name, and does not pad it. */
function name(specifier: string, width?: number): Compiler {
  return ({ keyword, spelling, prefix }, local) => {
    const recase = spelling === keyword ? "upper" : spelling === spelling.toLowerCase() ? "lower" : undefined;
    const padded = width !== undefined && !prefix;
    if (!recase && !padded) return { format: specifier };
    const text = `${recase ?? ""}(strftime(${local}, '${specifier}'))`;
    return { sql: padded ? `rpad(${text}, ${width}, ' ')` : text };
  };
}

const hour12 = number(2, (local) => `(hour(${local}) + 11) % 12 + 1`, "%I");

const WRITTEN: Readonly<Partial<Record<Keyword, Compiler>>> = {
  YYYY: part(4, "year", "%Y"),
  YY: number(2, (local) => `year(${local}) % 100`, "%y"),
  IYYY: part(4, "isoyear"),
  Q: part(1, "quarter"),
  MM: part(2, "month", "%m"),
  MONTH: name("%B", LONGEST_NAME),
  MON: name("%b"),
  WW: number(2, (local) => `(dayofyear(${local}) + 6) // 7`),
  IW: part(2, "week", "%V"),
  W: number(1, (local) => `(day(${local}) + 6) // 7`),
  DDD: part(3, "dayofyear", "%j"),
  DD: part(2, "day", "%d"),
  D: number(1, (local) => `dayofweek(${local}) + 1`),
  ID: part(1, "isodow"),
  DAY: name("%A", LONGEST_NAME),
  DY: name("%a"),
  HH24: part(2, "hour", "%H"),
  HH12: hour12,
  HH: hour12,
  AM: name("%p"),
  PM: name("%p"),
  MI: part(2, "minute", "%M"),
  SS: part(2, "second", "%S"),
  MS: () => ({ format: "%g" }),
  FF3: () => ({ format: "%g" }),
  US: () => ({ format: "%f" }),
  FF6: () => ({ format: "%f" }),
};

const literalFormat = (text: string): string => text.replaceAll("%", "%%");

/** SQL for the text of a local timestamp, which is NULL outside the years of four digits. */
export function compileWriter(pattern: string, local: string): string | undefined {
  const pieces: Piece[] = [];
  for (const part of parsePattern(pattern)) {
    if (part.kind === "field" && part.suffix) return undefined;
    const piece = part.kind === "field" ? WRITTEN[part.keyword]?.(part, local) : { format: literalFormat(part.text) };
    if (!piece) return undefined;
    const last = pieces.at(-1);
    if (last && "format" in last && "format" in piece) pieces.splice(-1, 1, { format: last.format + piece.format });
    else pieces.push(piece);
  }
  if (pieces.length === 0) return undefined;
  const texts = pieces.map((piece) => ("sql" in piece ? piece.sql : `strftime(${local}, ${quoteText(piece.format)})`));
  return `CASE WHEN ${local} BETWEEN TIMESTAMP '0002-01-01' AND TIMESTAMP '9999-01-01' THEN concat(${texts.join(", ")}) END`;
}

/** For each field that `strptime` reads as PostgreSQL does: its specifier, and the texts for which that holds. */
const READ: Readonly<Partial<Record<Keyword, readonly [string, string]>>> = {
  YYYY: ["%Y", String.raw`[1-9]\d{3}`],
  MM: ["%m", String.raw`\d\d`],
  MON: ["%b", "[A-Za-z]{3}"],
  DD: ["%d", String.raw`\d\d`],
  HH24: ["%H", String.raw`([01]\d|2[0-3])`],
  MI: ["%M", String.raw`[0-5]\d`],
  SS: ["%S", String.raw`[0-5]\d`],
  MS: ["%g", String.raw`\d{3}`],
  US: ["%f", String.raw`\d{6}`],
};

function readerOf(part: PatternPart): readonly [string, string] | undefined {
  if (part.kind === "field") return part.prefix || part.suffix ? undefined : READ[part.keyword];
  return /^[-/:.,_ TZ]$/.test(part.text) ? [part.text, `[${part.text}]`] : undefined;
}

/** SQL for the local timestamp that a text spells, which is NULL unless the text follows the pattern to the letter. */
export function compileReader(pattern: string, text: string): string | undefined {
  const parts = parsePattern(pattern);
  const readers = parts.flatMap((part) => [readerOf(part)].filter((reader) => reader !== undefined));
  const fields = parts.flatMap((part) =>
    part.kind === "field" ? part.keyword.replace("MON", "MM").replace("MS", "US") : [],
  );
  // `strptime` has another year to fall back on, and does not mind a field that is given twice.
  if (readers.length < parts.length || !fields.includes("YYYY") || new Set(fields).size < fields.length)
    return undefined;
  const [format, shape] = [0, 1].map((index) => quoteText(readers.map((reader) => reader[index]).join("")));
  return `CASE WHEN regexp_full_match(${text}, ${shape}) THEN try_strptime(${text}, ${format}) END`;
}
