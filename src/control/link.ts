/** Notes: JSON, framed like PostgreSQL's messages under a type that its protocol does not use. */
import { once } from "node:events";
import { chmodSync, mkdirSync, rmSync, statSync } from "node:fs";
import { createConnection, type OnReadOpts, type Server, type Socket } from "node:net";
import { dirname } from "node:path";
import { type BirpcReturn, createBirpc } from "birpc";
import { ConfigError, messageOf } from "../config/index.js";
import { PgError } from "../errors.js";
import { Framer } from "../wire/index.js";

const NOTE = "#";
export const NOTE_TYPE = NOTE.charCodeAt(0);
const NOTE_FRAMES = { [NOTE]: 2 ** 30 };
/** `sun_path` holds 104 bytes on macOS and 108 on Linux, and libuv cuts a longer path in silence. */
const LONGEST_SOCKET_PATH = 103;
const BACKLOG = 4096;

export function note(value: object = {}): Buffer {
  const bytes = Buffer.from(`${NOTE}size${JSON.stringify(value)}`);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

/** Reads one note, and leaves the socket paused right after it. Undefined if the socket ends or holds anything else. */
export function readNote<Value>(socket: Socket): Promise<Value | undefined> {
  if (socket.destroyed) return Promise.resolve(undefined);
  const framer = new Framer();
  return new Promise((resolve) => {
    const finish = (value?: Value) => {
      socket.off("data", onData).off("close", onClose).pause();
      if (value !== undefined && framer.buffered > 0) socket.unshift(framer.rest());
      resolve(value);
    };
    const onClose = () => finish();
    const onData = (chunk: Buffer) => {
      framer.push(chunk);
      try {
        const frame = framer.next(NOTE_FRAMES);
        if (frame) finish(JSON.parse(frame.body.toString()) ?? undefined);
      } catch {
        finish();
      }
    };
    socket.on("data", onData).on("close", onClose).resume();
  });
}

/** Failure shows as the socket's closing, like any other end. */
export function connectTo(path: string, options: { onread?: OnReadOpts } = {}): Socket {
  return createConnection({ path, ...options }).on("error", () => {});
}

export function closed(socket: Socket): Promise<void> {
  return new Promise((resolve) => (socket.closed ? resolve() : socket.once("close", () => resolve())));
}

/** Replaces a socket left by a process that died. Only this user can connect. */
export async function listenPrivately(server: Server, path: string, option: string): Promise<void> {
  try {
    checkSocketPath(path);
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (statSync(path, { throwIfNoEntry: false })?.isSocket()) rmSync(path);
    await once(server.listen({ path, backlog: BACKLOG }), "listening");
    chmodSync(path, 0o600);
  } catch (error) {
    throw new ConfigError(`cannot listen on ${path} (${option}): ${messageOf(error)}`);
  }
}

export function checkSocketPath(path: string): void {
  if (Buffer.byteLength(path) > LONGEST_SOCKET_PATH) {
    throw new Error(`a socket's path holds at most ${LONGEST_SOCKET_PATH} bytes`);
  }
}

export type Remote<Api extends object> = BirpcReturn<Api, object>;

/** Calls in both directions. They reject when the socket closes, and a `PgError` arrives as one. */
export function openRpc<Api extends object>(socket: Socket, local: object): Remote<Api> {
  const framer = new Framer();
  const rpc = createBirpc<Api, object>(local, {
    bind: "functions",
    timeout: -1,
    post: (call) => socket.writable && socket.write(note({ ...call, e: call.e && flatten(call.e) })),
    on: (receive) =>
      socket.resume().on("data", (chunk) => {
        framer.push(chunk);
        try {
          for (let frame = framer.next(NOTE_FRAMES); frame; frame = framer.next(NOTE_FRAMES)) {
            const call = JSON.parse(frame.body.toString());
            receive({ ...call, e: call.e && revive(call.e) });
          }
        } catch {
          socket.destroy();
        }
      }),
  });
  void closed(socket).then(() => rpc.$close(new Error("the other process closed the connection")));
  return rpc;
}

type FlatError = Pick<PgError, "message"> & Partial<Pick<PgError, "code" | "fields">>;

function flatten(error: unknown): FlatError {
  return { message: messageOf(error), ...(error instanceof PgError && { code: error.code, fields: error.fields }) };
}

function revive({ code, message, fields }: FlatError): Error {
  return code === undefined ? new Error(message) : new PgError(code, message, fields);
}

/** For a call whose only way to fail is that the other process is gone, which is handled where its socket closes. */
export function ignore(): undefined {
  return undefined;
}
