/** Finding the parts of valid JSON text without parsing them, so that each keeps its spelling. */

import { listValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, T } from "../../../types/index.js";
import { pureScript, textsOf } from "../compose.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[\w.+-]+/g;

/** An array's elements, or an object's keys and values in turn. */
function partsOf(container: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of container.matchAll(TOKEN)) {
    if (depth === 1) start = index;
    if (token === "[" || token === "{") {
      depth++;
      continue;
    }
    if (token === "]" || token === "}") depth--;
    if (depth === 1) parts.push(container.slice(start, index + token.length));
  }
  return parts;
}

export function unquote(literal: string): string {
  if (!literal.includes("\\")) return literal.slice(1, -1);
  const text: string = JSON.parse(literal);
  if (!text.includes("\0")) return text;
  throw new PgError(SqlState.untranslatableCharacter, "unsupported Unicode escape sequence", {
    detail: String.raw`\u0000 cannot be converted to text.`,
  });
}

/** The array index that an element of a path spells. */
export function indexIn(step: string): number | undefined {
  return /^\s*[+-]?\d+$/.test(step) && Math.abs(Number(step)) <= 2 ** 31 ? Number(step) : undefined;
}

/** Of duplicate keys the last counts. */
function child(json: string, step: string): string | undefined {
  if (json.startsWith("[")) {
    const index = indexIn(step);
    return index === undefined ? undefined : partsOf(json).at(index);
  }
  if (!json.startsWith("{")) return undefined;
  const parts = partsOf(json);
  const key = parts.findLastIndex((part, position) => position % 2 === 0 && unquote(part) === step);
  return key < 0 ? undefined : parts[key + 1];
}

export const partsScript = pureScript("duckgres_json_parts", [T.text], arrayOf(T.text), ([json]) =>
  listValue(partsOf(String(json))),
);

export const descendScript = pureScript("duckgres_json_descend", [T.text, arrayOf(T.text)], T.text, ([json, path]) => {
  let found: string | undefined = String(json).trim();
  for (const step of textsOf(path)) found = found === undefined || step === null ? undefined : child(found, step);
  return found ?? null;
});

/** Writes the value again with that punctuation, less the members that are null. Numbers keep their spelling. */
export function withoutNullMembers(json: string, comma: string, colon: string): string {
  const rewrite = (part: string): string => withoutNullMembers(part, comma, colon);
  if (json.startsWith('"')) return JSON.stringify(unquote(json));
  if (json.startsWith("[")) return `[${partsOf(json).map(rewrite).join(comma)}]`;
  if (!json.startsWith("{")) return json;
  const members = partsOf(json).flatMap((key, index, parts) => {
    const value = index % 2 === 0 ? parts[index + 1] : undefined;
    return value === undefined || value === "null" ? [] : rewrite(key) + colon + rewrite(value);
  });
  return `{${members.join(comma)}}`;
}
