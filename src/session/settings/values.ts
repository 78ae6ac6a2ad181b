import { PgError, SqlState } from "../../errors.js";
import { parseBoolean } from "../../types/index.js";

/** How a setting's text is read and shown. Values are kept as `pg_settings.setting` prints them. */
export type ValueKind =
  | { readonly type: "bool" }
  | { readonly type: "string" }
  | { readonly type: "enum"; readonly options: readonly string[]; readonly aliases?: Readonly<Record<string, string>> }
  | NumberKind;

interface NumberKind {
  readonly type: "integer" | "real";
  readonly min: number;
  readonly max: number;
  readonly unit?: keyof typeof BASE_UNITS;
}

/** Largest first. */
const MEMORY = { TB: 2 ** 40, GB: 2 ** 30, MB: 2 ** 20, kB: 2 ** 10, B: 1 };
const TIME = { d: 86_400e6, h: 3600e6, min: 60e6, s: 1e6, ms: 1e3, us: 1 };

const BASE_UNITS = {
  kB: { size: MEMORY.kB, family: MEMORY },
  "8kB": { size: 8 * MEMORY.kB, family: MEMORY },
  ms: { size: TIME.ms, family: TIME },
  s: { size: TIME.s, family: TIME },
};

export const INT_MAX = 2 ** 31 - 1;

const NUMBER = /^([+-]?)(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)/is;

export function invalidValue(name: string, text: string, fields: { detail?: string; hint?: string } = {}): PgError {
  return new PgError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": "${text}"`, fields);
}

/** Checks `text` and gives its usual spelling. */
export function parseValue(name: string, kind: ValueKind, text: string): string {
  switch (kind.type) {
    case "string":
      return text;
    case "bool": {
      const value = parseBoolean(text);
      if (value !== undefined) return value ? "on" : "off";
      throw new PgError(SqlState.invalidParameterValue, `parameter "${name}" requires a Boolean value`);
    }
    case "enum": {
      const word = text.toLowerCase();
      if (kind.options.includes(word)) return word;
      if (kind.aliases && Object.hasOwn(kind.aliases, word)) return kind.aliases[word] ?? word;
      throw invalidValue(name, text, { hint: `Available values: ${kind.options.join(", ")}.` });
    }
    default:
      return parseNumber(name, kind, text);
  }
}

function parseNumber(name: string, kind: NumberKind, text: string): string {
  const [, sign, digits, unit] = NUMBER.exec(text.trim()) ?? [];
  if (digits === undefined || (unit && !kind.unit)) throw invalidValue(name, text);
  const octal = kind.type === "integer" && /^0[0-7]+$/.test(digits);
  let value = (sign === "-" ? -1 : 1) * (octal ? Number.parseInt(digits, 8) : Number(digits));
  if (unit && kind.unit) {
    const { size, family } = BASE_UNITS[kind.unit];
    const factor = Object.entries(family).find(([known]) => known === unit)?.[1];
    if (factor === undefined) throw invalidValue(name, text, { hint: unitsHint(family) });
    value = (value * factor) / size;
  }
  if (kind.type === "integer") {
    value = roundToEven(value);
    if (value > INT_MAX || value < -INT_MAX - 1)
      throw invalidValue(name, text, { hint: "Value exceeds integer range." });
  }
  const print = (number: number) => printNumber(kind, number);
  if (value >= kind.min && value <= kind.max) return print(value);
  const given = kind.unit ? `${print(value)} ${kind.unit}` : print(value);
  const range = `(${print(kind.min)} .. ${print(kind.max)})`;
  throw new PgError(
    SqlState.invalidParameterValue,
    `${given} is outside the valid range for parameter "${name}" ${range}`,
  );
}

function unitsHint(family: object): string {
  const [largest, ...others] = Object.keys(family).map((unit) => `"${unit}"`);
  return `Valid units for this parameter are ${others.reverse().join(", ")}, and ${largest}.`;
}

function roundToEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

/** A real is printed as by C's `%g`. */
export function printNumber(kind: NumberKind, value: number): string {
  if (kind.type === "integer" || value === 0) return String(value);
  const rounded = Number(value.toPrecision(6));
  if (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e6) return String(rounded);
  return rounded.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
}

/** The value as SHOW prints it: in the largest unit that divides it. */
export function displayValue(kind: ValueKind, value: string): string {
  if (!("unit" in kind) || !kind.unit || Number(value) <= 0) return value;
  const { size, family } = BASE_UNITS[kind.unit];
  const amount = Number((Number(value) * size).toPrecision(15));
  const [unit, factor] = Object.entries(family).find(([, each]) => amount % each === 0) ?? [kind.unit, size];
  return `${amount / factor}${unit}`;
}

const LIST_ITEM = /\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,|$)/y;

/** Splits a list of names, folding those without quotes. */
export function splitNames(name: string, text: string): string[] {
  const names: string[] = [];
  if (text.trim() === "") return names;
  LIST_ITEM.lastIndex = 0;
  for (let match = LIST_ITEM.exec(text); match; match = LIST_ITEM.exec(text)) {
    const [, quoted, plain = "", separator] = match;
    names.push(quoted?.replaceAll('""', '"') ?? plain.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
    if (separator === "") return names;
  }
  throw invalidValue(name, text, { detail: "List syntax is invalid." });
}
