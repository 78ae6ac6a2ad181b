import { PgError, SqlState } from "../../errors.js";
import { parseJson } from "../json/parse.js";

export interface PathToken {
  readonly kind: "string" | "variable" | "number" | "word" | "symbol" | "end";
  /** With its escapes decoded. */
  readonly text: string;
}

const LETTER = String.raw`[^?%$.[\]{}()|&!=<>@#,*:+/\\" \t\n\r\f-]`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;

const TOKEN = new RegExp(
  [
    String.raw`[ \t\n\r\f]+|/\*.*?\*/`,
    `(?<string>${QUOTED})`,
    String.raw`\$(?<variable>${QUOTED}|${LETTER}+)`,
    String.raw`(?<number>(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)(?<junk>${LETTER})?`,
    String.raw`(?<word>(?:${LETTER}|\\u\{\w*\}|\\.)+)`,
    String.raw`(?<symbol>&&|\|\||\*\*|[<>=!]=|<>|.)`,
  ].join("|"),
  "gsu",
);

const ESCAPE = /(?:\\u[\da-fA-F]{4}|\\u\{[\da-fA-F]{1,6}\}|\\x[\da-fA-F]{2})+|\\(.)/gsu;
const CONTROLS = new Map(Object.entries({ b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }));

export function pathSyntaxError(near: string, what = "syntax error"): PgError {
  return new PgError(
    SqlState.syntaxError,
    `${what} ${near === "" ? "at end" : `at or near "${near}"`} of jsonpath input`,
  );
}

/** JSON's parser knows which codes are text, and how surrogates pair. */
function decodeCodes(run: string): string {
  const escapes = (run.match(/[\da-fA-F]+/g) ?? []).map((digits) => {
    const code = Number.parseInt(digits, 16);
    if (code > 0x10ffff) throw pathSyntaxError(run, "invalid Unicode code point");
    return code > 0xffff ? String.fromCodePoint(code) : `\\u${code.toString(16).padStart(4, "0")}`;
  });
  return String(parseJson(`"${escapes.join("")}"`));
}

function decode(written: string): string {
  return (written.startsWith('"') ? written.slice(1, -1) : written).replace(ESCAPE, (run, letter?: string) => {
    if (letter === undefined) return decodeCodes(run);
    if (letter === "u") throw pathSyntaxError(run, "invalid unicode sequence");
    if (letter === "x") throw pathSyntaxError(run, "invalid hex character sequence");
    return CONTROLS.get(letter) ?? letter;
  });
}

export function pathTokens(text: string): PathToken[] {
  return [...text.matchAll(TOKEN)].flatMap(({ 0: written, groups = {} }): PathToken[] => {
    if (groups.junk) throw pathSyntaxError(written, "trailing junk after numeric literal");
    if (groups.symbol) return [{ kind: "symbol", text: written }];
    return (["string", "variable", "number", "word"] as const).flatMap((kind) =>
      groups[kind] === undefined ? [] : { kind, text: decode(groups[kind]) },
    );
  });
}
