import { once } from "node:events";
import { connect } from "node:http2";
import { serialize } from "pg-protocol";
import { accountForGarbage } from "../../dist/engine/index.js";

const READY = Buffer.from("Z\0\0\0\x05I", "latin1");
const TAIL_BYTES = 512;
/** As far as gRPC's clients in Go and C++ let their windows grow. */
const WINDOW_BYTES = 16 * 1024 * 1024;
const DO_GET = {
  ":method": "POST",
  ":path": "/arrow.flight.protocol.FlightService/DoGet",
  "content-type": "application/grpc",
  te: "trailers",
};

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
      // Left to itself, V8 answers a stream of buffers with full collections, on the cores that the server needs.
      accountForGarbage(piece.length);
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

/** The same for Flight's DoGet, on a connection of its own: the bytes of HTTP/2's frames, not put together as messages. */
export async function flightDrainer(port, headers) {
  const settings = { initialWindowSize: WINDOW_BYTES };
  const session = connect(`https://127.0.0.1:${port}`, { rejectUnauthorized: false, settings });
  await once(session, "connect");
  session.setLocalWindowSize(WINDOW_BYTES);
  return {
    async drain(ticket) {
      const prefix = Buffer.alloc(5);
      prefix.writeUInt32BE(ticket.length, 1);
      const call = session.request({ ...DO_GET, ...headers }).end(Buffer.concat([prefix, ticket]));
      call.on("data", (piece) => accountForGarbage(piece.length));
      const [[trailers]] = await Promise.all([once(call, "trailers"), once(call, "close")]);
      if (trailers["grpc-status"] !== "0") throw new Error(`DoGet failed: ${trailers["grpc-message"]}`);
    },
    close: () => session.close(),
  };
}
