import { mapParts } from "../../heap.js";
import { type Json, JsonNumber } from "./parse.js";

/** A string as PostgreSQL writes it into JSON, which is also JavaScript's way. */
export function quoteJson(text: string): string {
  return JSON.stringify(text);
}

/** jsonb's order of keys: the shorter first, then by their UTF-8 bytes. */
export function compareJsonKeys(a: string, b: string): number {
  return Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b));
}

export function sortedMembers(object: ReadonlyMap<string, Json>): [string, Json][] {
  return [...object].sort(([a], [b]) => compareJsonKeys(a, b));
}

/** jsonb's output function, and so its normal form. */
export function printJsonb(value: Json): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${mapParts(value, printJsonb).join(", ")}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  const members = mapParts(sortedMembers(value), ([key, member]) => `${quoteJson(key)}: ${printJsonb(member)}`);
  return `{${members.join(", ")}}`;
}
