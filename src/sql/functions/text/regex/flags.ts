import { PgError, SqlState } from "../../../../errors.js";

export interface Flags {
  readonly syntax: "advanced" | "extended" | "basic" | "literal";
  readonly ignoreCase: boolean;
  /** White space and comments in the pattern are ignored. */
  readonly expanded: boolean;
  /** `.` and `[^…]` do not match a newline. */
  readonly stopsAtNewline: boolean;
  /** `^` and `$` match at each line. */
  readonly anchorsAtNewline: boolean;
}

const DEFAULTS: Flags = {
  syntax: "advanced",
  ignoreCase: false,
  expanded: false,
  stopsAtNewline: false,
  anchorsAtNewline: false,
};

export const OPTIONS: Readonly<Record<string, Partial<Flags>>> = {
  b: { syntax: "basic" },
  e: { syntax: "extended" },
  q: { syntax: "literal" },
  c: { ignoreCase: false },
  i: { ignoreCase: true },
  m: { stopsAtNewline: true, anchorsAtNewline: true },
  n: { stopsAtNewline: true, anchorsAtNewline: true },
  p: { stopsAtNewline: true, anchorsAtNewline: false },
  w: { stopsAtNewline: false, anchorsAtNewline: true },
  s: { stopsAtNewline: false, anchorsAtNewline: false },
  t: { expanded: false },
  x: { expanded: true },
};

/** Reads a function's flags argument. What `g` means is up to the function. */
export function readFlags(letters: string): Flags {
  const flags = { ...DEFAULTS };
  for (const letter of letters.replaceAll("g", "")) {
    const option = OPTIONS[letter];
    if (!option) throw new PgError(SqlState.invalidParameterValue, `invalid regular expression option: "${letter}"`);
    Object.assign(flags, option);
  }
  return flags;
}
