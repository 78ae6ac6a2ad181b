import { MessageChannel, type MessagePort } from "node:worker_threads";

/**
 * Memory for bulk data, used again without waiting for the garbage collector. New memory for each piece of a result
 * would cost more than filling it: it is in no cache, and often not yet mapped.
 */

const SMALLEST_BYTES = 32 * 1024;
const LARGEST_BYTES = 1024 * 1024;
const KEPT_BYTES_OF_EACH_SIZE = 3 * LARGEST_BYTES;

/** By their size, which is a power of two. */
const spares = new Map<number, ArrayBufferLike[]>();
const lent = new WeakSet<ArrayBufferLike>();

/** It holds anything. Unless it is given to `recycle`, it is collected like any other. */
export function spareBuffer(length: number): Buffer {
  if (length < SMALLEST_BYTES || length > LARGEST_BYTES) return Buffer.allocUnsafe(length);
  const size = 2 ** Math.ceil(Math.log2(length));
  const memory = spares.get(size)?.pop() ?? Buffer.allocUnsafeSlow(size).buffer;
  lent.add(memory);
  return Buffer.from(memory, 0, length);
}

/** Nobody reads these bytes again, nor any others of their `spareBuffer`. False for bytes from elsewhere. */
export function recycle({ buffer: memory }: ArrayBufferView): boolean {
  if (!lent.delete(memory)) return false;
  const kept = spares.get(memory.byteLength) ?? [];
  if (kept.length * memory.byteLength < KEPT_BYTES_OF_EACH_SIZE) spares.set(memory.byteLength, [...kept, memory]);
  return true;
}

/** Below this, freeing costs more than it saves, and a buffer may be a part of Node.js's pool. */
const WORTH_FREEING_BYTES = Buffer.poolSize / 2;

let nowhere: MessagePort | undefined;

/** Gives the memory under these bytes back at once, and so empties every view of it. It must be theirs alone. */
export function free(all: readonly ArrayBufferView[]): void {
  const large = all
    .filter(({ byteLength }) => byteLength >= WORTH_FREEING_BYTES)
    .map(({ buffer }) => buffer as ArrayBuffer);
  if (large.length === 0) return;
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  // Node.js 20 has no other way to detach a buffer.
  nowhere.postMessage(undefined, large);
}
