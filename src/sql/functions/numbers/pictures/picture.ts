/** The patterns of `to_char` and `to_number` for numbers: PostgreSQL's manual, table 9.29. */
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../../../../errors.js";

/** A pattern in capitals, or one character to copy. */
export type Part =
  { readonly key: string; readonly lowerCase: boolean } | { readonly key?: undefined; readonly text: string };

export interface Picture {
  readonly parts: readonly Part[];
  /** The patterns that it has. `D` is listed as `.`, and `SG` as both `MI` and `PL`. */
  readonly keys: ReadonlySet<string>;
  /** How many digits stand before the point, after it, and after `V`. */
  readonly before: number;
  readonly after: number;
  readonly shift: number;
  /** The digit positions from the first `0` before the point, and up to the last `0` anywhere. */
  readonly zerosFrom: number | undefined;
  readonly zerosTo: number;
  /** `S` stands ahead of some digit before the point. */
  readonly signLeads: boolean;
}

const TOKEN =
  /(EEEE|FM|MI|PL|PR|RN|SG|SP|TH|eeee|fm|mi|pl|pr|rn|sg|sp|th|[,.09BCDGLSVbcdglsv])|"((?:\\.|[^"])*)"?|\\(")|(.)/gsu;

const SIGNS = ["S", "PL", "MI", "PR"];
const WITH_V = 'cannot use "V" and decimal point together';

/** For each pattern, the earlier ones that rule it out. */
const CONFLICTS: Readonly<Record<string, readonly (readonly [readonly string[], string])[]>> = {
  "9": [[["PR"], '"9" must be ahead of "PR"']],
  "0": [[["PR"], '"0" must be ahead of "PR"']],
  ".": [
    [["."], "multiple decimal points"],
    [["V"], WITH_V],
  ],
  V: [[["."], WITH_V]],
  S: [
    [["S"], 'cannot use "S" twice'],
    [SIGNS, 'cannot use "S" and "PL"/"MI"/"SG"/"PR" together'],
  ],
  MI: [[["S"], 'cannot use "S" and "MI" together']],
  PL: [[["S"], 'cannot use "S" and "PL" together']],
  SG: [[["S"], 'cannot use "S" and "SG" together']],
  PR: [[["S", "PL", "MI"], 'cannot use "PR" and "S"/"PL"/"MI"/"SG" together']],
  EEEE: [
    [["EEEE"], 'cannot use "EEEE" twice'],
    [[...SIGNS, "FM", "RN", "V"], '"EEEE" is incompatible with other formats'],
  ],
};

function checkConflicts(key: string, keys: ReadonlySet<string>): void {
  const [, conflict] = CONFLICTS[key]?.find(([others]) => others.some((other) => keys.has(other))) ?? [];
  const message = key !== "EEEE" && keys.has("EEEE") ? '"EEEE" must be the last pattern used' : conflict;
  if (message) throw new PgError(SqlState.syntaxError, message);
}

function tokenize(source: string): Part[] {
  return [...source.matchAll(TOKEN)].flatMap(([, key, quoted, quote, other]): Part[] => {
    if (key)
      return [{ key: key.toUpperCase().replace("D", ".").replace(/^G$/, ","), lowerCase: key !== key.toUpperCase() }];
    return [...(quoted?.replace(/\\(.)/gsu, "$1") ?? quote ?? other ?? "")].map((text) => ({ text }));
  });
}

function parse(source: string): Picture {
  const parts = tokenize(source);
  const keys = new Set<string>();
  const digits = { before: 0, after: 0, shift: 0 };
  let zerosFrom: number | undefined;
  let zerosTo = 0;
  let signAt = Infinity;
  for (const { key } of parts) {
    if (key === undefined) continue;
    checkConflicts(key, keys);
    if (key === "0" && !keys.has(".")) zerosFrom ??= digits.before;
    if (key === "9" && keys.has("V")) digits.shift++;
    else if (key === "9" || key === "0") digits[keys.has(".") ? "after" : "before"]++;
    if (key === "0") zerosTo = digits.before + digits.after;
    if (key === "S") signAt = digits.before;
    for (const listed of key === "SG" ? ["MI", "PL"] : [key]) keys.add(listed);
  }
  return { parts, keys, ...digits, zerosFrom, zerosTo, signLeads: signAt < digits.before + digits.shift };
}

const pictures = new LRUCache<string, Picture>({
  maxSize: 20_000,
  sizeCalculation: (_, key) => key.length + 20,
  memoMethod: parse,
});

export function parsePicture(source: string): Picture {
  return pictures.memo(source);
}
