/**
 * The memory that results pass through. A new buffer for each read, as sockets make by default, would have the control
 * plane spend more time collecting garbage than encrypting.
 */
import { Socket } from "node:net";
import type { Writable } from "node:stream";
import { recycle, spareBuffer } from "../wire/index.js";

/** More than a Unix socket holds, so one read empties it. */
const readBuffer = Buffer.allocUnsafeSlow(256 * 1024);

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
  const bytes = spareBuffer(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) at += piece.copy(bytes, at);
  // Only a socket is known to be done with the bytes when it calls back.
  stream.write(bytes, stream instanceof Socket ? () => recycle(bytes) : undefined);
}
