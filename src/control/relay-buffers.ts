/**
 * The memory that results pass through. A new buffer for each read, as sockets make by default, would have the control
 * plane spend more time collecting garbage than encrypting.
 */
import { Socket } from "node:net";
import type { Writable } from "node:stream";

/** More than a Unix socket holds, so one read empties it. */
const READ_BYTES = 256 * 1024;
/** Room for a read, and for the start of its first message. */
const BLOCK_BYTES = READ_BYTES + 64 * 1024;
/** A client that stalls keeps the blocks that wait for it, so those must be well filled. */
const LEAST_BLOCK_USE = { sent: 4 * 1024, waiting: 64 * 1024 };
const SPARE_BLOCKS = 16;

const readBuffer = Buffer.allocUnsafeSlow(READ_BYTES);
const spareBlocks: Buffer[] = [];

/** A socket option that lends each read to `receive`, in place of "data" events. */
export function lendReadsTo(receive: (bytes: Buffer) => void) {
  const callback = (length: number) => {
    receive(readBuffer.subarray(0, length));
    return true;
  };
  return { onread: { buffer: readBuffer, callback } };
}

/** Writes a copy of the pieces, as one. */
export function writeCopy(stream: Writable, pieces: readonly Buffer[]): void {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const least = LEAST_BLOCK_USE[stream.writableLength > 0 ? "waiting" : "sent"];
  // Only a socket is known to be done with the bytes when it calls back.
  if (length < least || length > BLOCK_BYTES || !(stream instanceof Socket)) {
    stream.write(Buffer.concat(pieces, length));
    return;
  }
  const block = spareBlocks.pop() ?? Buffer.allocUnsafeSlow(BLOCK_BYTES);
  let at = 0;
  for (const piece of pieces) at += piece.copy(block, at);
  stream.write(block.subarray(0, length), (error) => {
    if (!error && spareBlocks.length < SPARE_BLOCKS) spareBlocks.push(block);
  });
}
