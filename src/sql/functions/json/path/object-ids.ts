/** The `id` of `.keyvalue()`. PostgreSQL gives an object's offset in the binary form of its document. */

import { type Json, JsonNumber } from "../../../../types/json/parse.js";
import { sortedMembers } from "../../../../types/json/print.js";
import { isContainer, type JsonObject } from "../tree.js";

/** An object from outside the document is numbered in steps of this. */
const OTHER_DOCUMENT = 10_000_000_000;

const WORD = 4;
const NUMERIC_HEADER = 6;

const aligned = (offset: number): number => Math.ceil(offset / WORD) * WORD;

/** Two bytes for each group of four digits, counted from the point, less the groups of zeros at either end. */
function numericSize({ text }: JsonNumber): number {
  const [whole = "", fraction = ""] = text.replace("-", "").split(".");
  const digits = whole.padStart(aligned(whole.length), "0") + fraction.padEnd(aligned(fraction.length), "0");
  const groups = digits.match(/\d{4}/g) ?? [];
  const significant = (group: string): boolean => group !== "0000";
  const first = groups.findIndex(significant);
  return NUMERIC_HEADER + (first < 0 ? 0 : 2 * (groups.findLastIndex(significant) - first + 1));
}

/** Records the offset of each container, and returns where the value ends. */
function layOut(value: Json, offset: number, offsets: Map<Json, number>): number {
  if (typeof value === "string") return offset + Buffer.byteLength(value);
  if (value instanceof JsonNumber) return aligned(offset) + numericSize(value);
  if (!isContainer(value)) return offset;
  const members = value instanceof Map ? sortedMembers(value) : [];
  const entries = Array.isArray(value)
    ? value
    : [...members.map(([key]) => key), ...members.map(([, member]) => member)];
  offsets.set(value, aligned(offset));
  return entries.reduce<number>(
    (end, entry) => layOut(entry, end, offsets),
    aligned(offset) + WORD * (entries.length + 1),
  );
}

export function objectIds(root: Json): (object: JsonObject) => number {
  const ids = new Map<Json, number>();
  let others = 0;
  return (object) => {
    if (ids.size === 0) layOut(root, 0, ids);
    const id = ids.get(object) ?? ++others * OTHER_DOCUMENT;
    ids.set(object, id);
    return id;
  };
}
