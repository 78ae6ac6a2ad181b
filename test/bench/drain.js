import { once } from "node:events";
import { serialize } from "pg-protocol";

const READY = Buffer.from("Z\0\0\0\x05I", "latin1");
const TAIL_BYTES = 512;

/**
 * Sends messages and only drains the answer, so that the client's speed stays out of the measure. Fails unless the
 * answer ends with that command tag. The `RawClient` must be outside a transaction.
 */
export async function drain({ socket }, messages, tag) {
  const listeners = socket.listeners("data");
  socket.removeAllListeners("data");
  let tail = Buffer.alloc(0);
  const answered = new Promise((resolve, reject) => {
    const closed = () => reject(new Error("the server closed the connection"));
    socket.once("close", closed).on("data", (piece) => {
      tail = piece.length >= TAIL_BYTES ? piece : Buffer.concat([tail.subarray(-TAIL_BYTES), piece]);
      if (tail.at(-1) === READY.at(-1) && tail.subarray(-READY.length).equals(READY))
        resolve(socket.off("close", closed));
    });
  });
  for (const message of messages) if (!socket.write(message)) await Promise.race([once(socket, "drain"), answered]);
  await answered;
  socket.removeAllListeners("data");
  for (const listener of listeners) socket.on("data", listener);
  const ending = tail.subarray(-TAIL_BYTES).toString("latin1");
  if (!ending.includes(`${tag}\0`))
    throw new Error(`expected ${tag}, and the answer ended in ${JSON.stringify(ending)}`);
}

export function extendedQuery(text, binary) {
  const { parse, bind, execute, sync } = serialize;
  return [Buffer.concat([parse({ text }), bind({ binary }), execute(), sync()])];
}
