import { PgError, SqlState } from "../../errors.js";
import { duckDbTimeZone, type FormatSettings, timeZoneName } from "../../types/index.js";
import { findCharset } from "../../wire/index.js";
import { invalidValue, splitNames } from "./values.js";

/** What a check may look at besides the new value. */
export interface CheckContext {
  /** The setting's own name, its value now, and the value that RESET gives. */
  readonly name: string;
  readonly current: string;
  readonly reset: string;
  readonly user: string;
}

/** Refuses a value, or gives its usual spelling. */
export type Check = (value: string, context: CheckContext) => string;

type DateStyle = Pick<FormatSettings, "dateStyle" | "dateOrder">;

const DATE_STYLE_WORDS: readonly (readonly [RegExp, Partial<DateStyle>])[] = [
  [/^iso$/i, { dateStyle: "ISO" }],
  [/^sql$/i, { dateStyle: "SQL" }],
  [/^postgres/i, { dateStyle: "Postgres" }],
  [/^german$/i, { dateStyle: "German" }],
  [/^ymd$/i, { dateOrder: "YMD" }],
  [/^(dmy$|euro)/i, { dateOrder: "DMY" }],
  [/^(mdy$|us$|noneuro)/i, { dateOrder: "MDY" }],
];

/** The parts that a value of DateStyle names. */
export function dateStyleParts(value: string): Partial<DateStyle> {
  const parts: Partial<DateStyle> = {};
  for (const word of splitNames("DateStyle", value)) {
    if (word === "default") continue;
    const part = DATE_STYLE_WORDS.find(([pattern]) => pattern.test(word))?.[1];
    if (!part) throw invalidValue("DateStyle", value, { detail: `Unrecognized key word: "${word}".` });
    const merged = { ...part, ...parts };
    Object.assign(parts, part);
    if (merged.dateStyle !== parts.dateStyle || merged.dateOrder !== parts.dateOrder) {
      throw invalidValue("DateStyle", value, { detail: 'Conflicting "datestyle" specifications.' });
    }
  }
  return parts;
}

export const checkDateStyle: Check = (value, { name, current, reset }) => {
  const given = dateStyleParts(value);
  const base = dateStyleParts(splitNames(name, value).includes("default") ? reset : current);
  const order = given.dateOrder ?? (given.dateStyle === "German" ? "DMY" : base.dateOrder);
  return `${given.dateStyle ?? base.dateStyle}, ${order}`;
};

export const checkTimeZone: Check = (value, { name }) => {
  const zone = timeZoneName(value);
  if (zone === undefined) throw invalidValue(name, value);
  // Refuses now what DuckDB would refuse at every later statement.
  duckDbTimeZone(zone);
  return zone;
};

export const checkEncoding: Check = (value, { name }) => {
  const charset = findCharset(value);
  if (!charset) throw invalidValue(name, value);
  // Old versions of pgjdbc ask for UNICODE, and insist on being told the same.
  return value === "UNICODE" ? value : charset.name;
};

export const checkNames: Check = (value, { name }) => {
  splitNames(name, value);
  return value;
};

/** PostgreSQL keeps 63 bytes, and only printable ASCII. */
export const checkApplicationName: Check = (value) =>
  Buffer.from(value)
    .toString("latin1", 0, 63)
    .replace(/[^ -~]/g, "?");

/** A session sees one role: its own. */
export const checkRole: Check = (value, { name, user }) => {
  if (value === user || (value === "none" && name === "role")) return value;
  throw new PgError(SqlState.invalidParameterValue, `role "${value}" does not exist`);
};

/** For a setting that names an object, of which only some exist. */
export function existing(kind: string, ...names: string[]): Check {
  return (value, { name }) => {
    if (names.includes(value)) return value;
    throw invalidValue(name, value, { detail: `${kind} "${value}" does not exist.` });
  };
}

/** For a setting whose other values would change answers in a way that the server does not follow. */
export function only(supported: RegExp): Check {
  return (value, { name }) => {
    if (supported.test(value)) return value;
    throw new PgError(SqlState.featureNotSupported, `setting "${name}" to "${value}" is not supported`);
  };
}
