/** Finding the parts of valid JSON text without parsing them, so that each keeps its spelling. */

import { listValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { arrayOf, T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { pureScript, textsOf } from "../compose.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}:]|[\w.+-]+/g;

/** The position of the quote that ends a string. */
function stringEnd(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at;
}

/** An array's elements, or an object's keys and values in turn. */
function partsOf(container: string): string[] {
  const parts: string[] = [];
  for (let at = 1, start = 1, depth = 1; depth > 0 && at < container.length; at++) {
    const character = container[at];
    if (character === '"') at = stringEnd(container, at);
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
    if (depth === 0 || (depth === 1 && (character === "," || character === ":"))) {
      parts.push(container.slice(start, at).trim());
      start = at + 1;
    }
  }
  return parts[0] === "" ? [] : parts;
}

function unquote(literal: string): string {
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

/** The texts of an array's elements, or of an object's values by key. */
export type Container = string[] | Map<string, string>;

/** Undefined for a scalar. Of duplicate keys the last counts. */
export function opened(json: string): Container | undefined {
  if (json.startsWith("[")) return partsOf(json);
  if (!json.startsWith("{")) return undefined;
  const parts = partsOf(json);
  const members = new Map<string, string>();
  for (let key = 0; key < parts.length; key += 2) members.set(unquote(parts[key] ?? ""), parts[key + 1] ?? "");
  return members;
}

function child(json: string, step: string): string | undefined {
  const container = opened(json);
  if (container instanceof Map) return container.get(step);
  const index = indexIn(step);
  return index === undefined ? undefined : container?.at(index);
}

export const partsScript = pureScript("duckgres_json_parts", [T.text], arrayOf(T.text), ([json]) =>
  listValue(partsOf(String(json))),
);

function descend([json, path]: readonly Datum[]): string | null {
  let found: string | undefined = String(json).trim();
  for (const step of textsOf(path)) found = found === undefined || step === null ? undefined : child(found, step);
  return found ?? null;
}

const PATH = [T.text, arrayOf(T.text)];

export const descendScript = pureScript("duckgres_json_descend", PATH, T.text, descend);

export const descendToTextScript = pureScript("duckgres_json_descend_text", PATH, T.text, (args) => {
  const found = descend(args);
  return found?.startsWith('"') ? unquote(found) : found === "null" ? null : found;
});

/** Writes the value again with that punctuation, less the members that are null. Numbers keep their spelling. */
export function withoutNullMembers(json: string, comma: string, colon: string): string {
  const tokens = json.match(TOKEN) ?? [];
  const isNullMember = (colonAt: number): boolean => tokens[colonAt] === ":" && tokens[colonAt + 1] === "null";
  const kept = tokens.filter((_, at) => !isNullMember(at + 1) && !isNullMember(at) && !isNullMember(at - 1));
  const written = kept.map((token, at) => {
    if (token === ":") return colon;
    const separated = !"[{:".includes(kept[at - 1] ?? "[") && !"]}".includes(token);
    return (separated ? comma : "") + (token.startsWith('"') ? JSON.stringify(unquote(token)) : token);
  });
  return written.join("");
}
