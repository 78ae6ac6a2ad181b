/**
 * V8 ends the whole process when its heap is full. So code that makes as many objects as a client likes, such as one for
 * each element of an array, looks at the heap as it goes, and fails the one statement instead.
 */

import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { PgError, SqlState } from "./errors.js";

setFlagsFromString("--expose-gc");
export const collect: (options?: { type: "minor" }) => void = runInNewContext("gc");

const PARTS_PER_LOOK = 16_384;
const SMALL_BYTES = 8 * 1024 * 1024;
/** The heap's limit includes this, where nothing large can be. */
const YOUNG_BYTES = 48 * 1024 * 1024;
/** A list that grows is copied into a longer one. */
const REGROWTH_BYTES_PER_PART = 12;
/** Of the heap's limit. Past the first the garbage is collected, and what is left must be under the second. */
const CROWDED = 0.7;
const ROOMY = 0.6;

function hasRoom(bytes: number): boolean {
  const fits = (share: number) => {
    const heap = getHeapStatistics();
    return heap.used_heap_size + bytes <= (heap.heap_size_limit - YOUNG_BYTES) * share;
  };
  if (fits(CROWDED)) return true;
  collect();
  return fits(ROOMY);
}

/** Throws unless the heap has room for that many bytes more. A small value never fails. */
export function requireHeap(bytes: number): void {
  if (bytes < SMALL_BYTES || hasRoom(bytes)) return;
  throw new PgError(SqlState.outOfMemory, "out of memory", {
    detail: "One value has more parts than the server's heap can hold.",
    hint: "Return rows instead of one large array or document.",
  });
}

/** To call for each part of a value, with its index. */
export function watchHeap(index: number): void {
  if (index % PARTS_PER_LOOK === PARTS_PER_LOOK - 1) requireHeap(SMALL_BYTES + index * REGROWTH_BYTES_PER_PART);
}

/** `map`, for a list of any length. */
export function mapParts<Part, Result>(parts: readonly Part[], convert: (part: Part) => Result): Result[] {
  return parts.map((part, index) => {
    watchHeap(index);
    return convert(part);
  });
}

const KEPT_PER_LOOK = 512;
/** A client that goes on trying must not cause a full collection each time. */
const REFUSAL_MS = 10_000;
let refusedUntil = 0;

/** To call before a session keeps one more of something, of which it has `count`. A session with few never fails. */
export function watchHoard(count: number, what: string): void {
  if (count % KEPT_PER_LOOK !== KEPT_PER_LOOK - 1) return;
  if (performance.now() >= refusedUntil) {
    if (hasRoom(SMALL_BYTES)) return;
    refusedUntil = performance.now() + REFUSAL_MS;
  }
  throw new PgError(SqlState.outOfMemory, "out of memory", {
    detail: `The session has ${count} ${what}.`,
    hint: "Close those that it no longer needs.",
  });
}
