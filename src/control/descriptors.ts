/**
 * Passes listening sockets to a process that is not a child. Node.js offers that only over a child's IPC channel, so
 * this file, and no other, uses the binding that such a channel is made of. Its `reusePort` is no substitute: it is not
 * in Node.js 20, and closing such a socket resets the connections in its queue.
 */
import { type Server, Socket, type SocketConstructorOpts } from "node:net";
import { ConfigError } from "../config/index.js";
import { note } from "./link.js";

/** A listening socket, in the form that `Server.listen` takes. */
export interface Handle {
  close(): void;
}

interface Pipe {
  open(fd: number): number;
  writeBuffer(request: object, bytes: Buffer, handle: object): number;
}

interface Bindings {
  binding(name: "pipe_wrap"): { Pipe: new (type: number) => Pipe; constants: { IPC: number } };
  binding(name: "stream_wrap"): { WriteWrap: new () => object };
}

const internals = process as unknown as Bindings;
const handleOf = (owner: Socket | Server) => (owner as unknown as { _handle: { fd: number } })._handle;

/** Sockets whose descriptor an IPC pipe now owns. They are never closed or collected, which would close it twice. */
const emptied: Socket[] = [];

function ipcPipe(): Pipe {
  try {
    const { Pipe, constants } = internals.binding("pipe_wrap");
    return new Pipe(constants.IPC);
  } catch {
    throw new ConfigError(`cannot use handover_socket: Node.js ${process.version} does not let sockets be passed on`);
  }
}

function socketOn(handle: Pipe): Socket {
  return new Socket({ handle, manualStart: true } as SocketConstructorOpts).on("error", () => {});
}

/** `accepted` comes from a server with `pauseOnConnect`, and is not to be used again. */
export function descriptorSender(accepted: Socket): { socket: Socket; send(server: Server): void } {
  const pipe = ipcPipe();
  pipe.open(handleOf(accepted).fd);
  emptied.push(accepted.unref());
  const send = (server: Server) => {
    // A descriptor travels with some bytes. An empty note is neither a call nor an answer, so nobody acts on it.
    const bytes = note();
    const request = Object.assign(new (internals.binding("stream_wrap").WriteWrap)(), { bytes, oncomplete() {} });
    const status = pipe.writeBuffer(request, bytes, handleOf(server));
    if (status !== 0) throw new Error(`cannot pass a listening socket (error ${status})`);
  };
  return { socket: socketOn(pipe), send };
}

/** `socket` is still to be connected. `handles` fills in the order of sending. */
export function descriptorReceiver(): { socket: Socket; handles: readonly Handle[] } {
  const handles: Handle[] = [];
  const pipe = Object.defineProperty(ipcPipe(), "pendingHandle", { set: (handle) => handles.push(handle) });
  return { socket: socketOn(pipe), handles };
}
