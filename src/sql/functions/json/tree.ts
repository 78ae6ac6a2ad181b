/** jsonb as a tree, for the functions that run as scripts. */

import { type Json, JsonNumber, parseJson } from "../../../types/json/parse.js";
import { printJsonb, sortedMembers } from "../../../types/json/print.js";
import type { Datum } from "../../../types/model.js";
import { trimScale } from "../../../types/numeric-text.js";

export type JsonObject = Map<string, Json>;

export const treeOf = (text: Datum | undefined): Json => parseJson(String(text));

export function isContainer(value: Json | undefined): value is Json[] | JsonObject {
  return Array.isArray(value) || value instanceof Map;
}

const COUNT_DIGITS = 8;
const END = "\0";

const countKey = (count: number): string => String(count).padStart(COUNT_DIGITS, "0");

/** The length of the whole part, then the digits; for a negative number, nine less each of these. */
function numberKey({ text }: JsonNumber): string {
  const [whole = "", fraction = ""] = trimScale(text.replace("-", "")).split(".");
  const digits = countKey(whole.length) + whole + fraction;
  return text.startsWith("-") ? `-${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}:` : digits + END;
}

/** Text whose byte order is jsonb's order: null, strings, numbers, booleans, arrays, objects; the smaller container first. */
export function orderKey(value: Json): string {
  if (value === null) return "1";
  if (typeof value === "string") return `2${value}${END}`;
  if (value instanceof JsonNumber) return `3${numberKey(value)}`;
  if (typeof value === "boolean") return `4${value}`;
  if (Array.isArray(value)) return `5${countKey(value.length)}${value.map(orderKey).join("")}`;
  return `6${countKey(value.size)}${sortedMembers(value).flat().map(orderKey).join("")}`;
}

/** `1.0` equals `1`. */
export function sameScalar(one: Json, two: Json): boolean {
  if (one instanceof JsonNumber && two instanceof JsonNumber) return trimScale(one.text) === trimScale(two.text);
  return one === two;
}

export function prettyText(value: Json, indent = ""): string {
  if (!isContainer(value)) return printJsonb(value);
  const inner = `${indent}    `;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const lines = Array.isArray(value)
    ? value.map((element) => prettyText(element, inner))
    : sortedMembers(value).map(([key, member]) => `${printJsonb(key)}: ${prettyText(member, inner)}`);
  return `${open}${lines.map((line) => `\n${inner}${line}`).join(",")}\n${indent}${close}`;
}
