/**
 * V8 ends the whole process when its heap is full. So code that makes an object for each part of a value, such as an
 * array's elements, looks at the heap as it goes, and fails the one statement instead.
 */

import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { PgError, SqlState } from "./errors.js";

setFlagsFromString("--expose-gc");
export const collect: (options?: { type: "minor" }) => void = runInNewContext("gc");

const PARTS_PER_STRETCH = 16_384;
const MOST_BYTES_PER_PART = 2048;
const SMALL_BYTES = 8 * 1024 * 1024;
/** The heap's limit includes this, where nothing large can be. */
const YOUNG_BYTES = 48 * 1024 * 1024;
/** A list that grows is copied into a longer one. */
const REGROWTH_BYTES_PER_PART = 12;
/** Of the heap's limit. Past the first the garbage is collected, and what is left must be under the second. */
const CROWDED = 0.7;
const ROOMY = 0.6;

function room(share: number): number {
  const heap = getHeapStatistics();
  return (heap.heap_size_limit - YOUNG_BYTES) * share - heap.used_heap_size;
}

/** Gives the room that is left after that many bytes. */
function reserve(bytes: number): number {
  const left = room(CROWDED) - bytes;
  if (left >= 0) return left;
  collect();
  if (room(ROOMY) >= bytes) return 0;
  throw new PgError(SqlState.outOfMemory, "out of memory", {
    detail: "One value has more parts than the server's heap can hold.",
    hint: "Return rows instead of one large array or document.",
  });
}

/** Throws unless the heap has room for that many bytes more. A small value never fails. */
export function requireHeap(bytes: number): void {
  if (bytes >= SMALL_BYTES) reserve(bytes);
}

/** A look at a large heap takes milliseconds, so the next one waits until the room could be gone. */
let roomLeft = 0;

/** To call for each part of a value, with its index. */
export function watchHeap(index: number): void {
  if (index % PARTS_PER_STRETCH !== PARTS_PER_STRETCH - 1) return;
  roomLeft -= PARTS_PER_STRETCH * MOST_BYTES_PER_PART;
  if (roomLeft < 0 || index < PARTS_PER_STRETCH) roomLeft = reserve(SMALL_BYTES + index * REGROWTH_BYTES_PER_PART);
}

/** `map`, for a list of any length. */
export function mapParts<Part, Result>(parts: readonly Part[], convert: (part: Part) => Result): Result[] {
  return parts.map((part, index) => {
    watchHeap(index);
    return convert(part);
  });
}
