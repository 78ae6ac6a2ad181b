import { resolve } from "node:path";
import { isUrl } from "./layout.js";
import { detectMemory } from "./machine.js";

/** How one kind of value is written, in YAML, the environment and flags alike. */
export interface Kind<Value> {
  /** Stands for the value in `--help`. */
  readonly placeholder: string;
  /** Completes "expected …". */
  readonly expected: string;
  /** Undefined for text that is not of this kind. */
  parse(text: string): Value | undefined;
  /** Present if a YAML sequence is accepted too. */
  parseItems?(items: readonly string[]): Value | undefined;
}

export const text: Kind<string> = { placeholder: "TEXT", expected: "text", parse: (value) => value };

export const path: Kind<string> = { placeholder: "PATH", expected: "a path", parse: (value) => resolve(value) };

export const location: Kind<string> = {
  placeholder: "PATH",
  expected: "a path or a URL",
  parse: (value) => (isUrl(value) ? value : resolve(value)),
};

function integer(placeholder: string, max: number): Kind<number> {
  return {
    placeholder,
    expected: `a whole number from 0 to ${max}`,
    parse: (value) => (/^\d+$/.test(value) && Number(value) <= max ? Number(value) : undefined),
  };
}

export const port = integer("PORT", 65_535);
export const count = integer("N", 1_000_000);

// Go's flag package and its YAML library, between them, take all of these.
const TRUE = ["true", "t", "1", "yes", "y", "on"];
const FALSE = ["false", "f", "0", "no", "n", "off"];

export const boolean: Kind<boolean> = {
  placeholder: "BOOL",
  expected: "true or false",
  parse(value) {
    const word = value.toLowerCase();
    return [...TRUE, ...FALSE].includes(word) ? TRUE.includes(word) : undefined;
  },
};

export function oneOf<const Word extends string>(...words: readonly Word[]): Kind<Word> {
  return {
    placeholder: "WORD",
    expected: `one of ${words.join(", ")}`,
    parse: (value) => words.find((word) => word === value.toLowerCase()),
  };
}

export function listOf(expected: string, item: RegExp): Kind<readonly string[]> {
  const parseItems = (items: readonly string[]) => (items.every((each) => item.test(each)) ? items : undefined);
  return {
    placeholder: "A,B",
    expected: `a list of ${expected}`,
    parse: (value) => parseItems(value.split(",").flatMap((each) => each.trim() || [])),
    parseItems,
  };
}

const MILLISECONDS: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};
const DURATION_PART = /(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|ms|s|m|h)/g;
/** A timer set for longer than this, nearly 25 days, fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** In milliseconds. */
export const duration: Kind<number> = {
  placeholder: "TIME",
  expected: "a duration such as 90s or 1h30m",
  parse(value) {
    if (value === "0") return 0;
    if (value.replace(DURATION_PART, "") !== "") return undefined;
    const parts = Array.from(
      value.matchAll(DURATION_PART),
      ([, n, unit = ""]) => Number(n) * (MILLISECONDS[unit] ?? 0),
    );
    return Math.min(Math.ceil(parts.reduce((sum, part) => sum + part, 0)), LONGEST_TIMER);
  },
};

export const period: Kind<number> = {
  ...duration,
  expected: "a duration above zero, such as 90s or 1h30m",
  parse: (value) => duration.parse(value) || undefined,
};

/** Zero stands for no limit, and so does anything negative. */
export const timeout: Kind<number> = {
  ...duration,
  expected: `${duration.expected}, or -1 for no limit`,
  parse(value) {
    const isNegative = value === "-1" || (/^-./.test(value) && duration.parse(value.slice(1)) !== undefined);
    return isNegative ? 0 : duration.parse(value);
  },
};

const SIZE = /^(\d+(?:\.\d+)?) *(?:(%)|b|bytes?|([kmgt])(?:b?|(ib)))$/;

/** In bytes. As in DuckDB, a GB is 1000³ bytes and a GiB 1024³. */
export const size: Kind<number> = {
  placeholder: "SIZE",
  expected: "a size such as 4GB, 512MiB or 50%",
  parse(value) {
    const [, amount, percent, prefix, binary] = SIZE.exec(value.toLowerCase()) ?? [];
    const power = prefix === undefined ? 0 : "kmgt".indexOf(prefix) + 1;
    const unit = percent ? detectMemory() / 100 : (binary ? 1024 : 1000) ** power;
    return Math.floor(Number(amount) * unit) || undefined;
  },
};
