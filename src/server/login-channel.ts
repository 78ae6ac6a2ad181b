import type { Socket } from "node:net";
import { type SecureContext, TLSSocket } from "node:tls";
import { PgError, SqlState } from "../errors.js";
import { decodeStartup, Framer, LOGIN_FRAMES, type StartupPacket } from "../wire/index.js";
import { hangUp } from "./hang-up.js";

/** The client went away. That is no fault: psql does so to ask for a password, and port checks never say a word. */
export class ClientLeft extends Error {}

/** A client's connection until it has logged in: one message at a time, read only when asked for. */
export class LoginChannel {
  #socket: Socket;
  readonly #framer = new Framer();
  #isHandshaking = false;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  get isSecure(): boolean {
    return this.#socket instanceof TLSSocket;
  }

  send(bytes: Buffer | string): void {
    this.#socket.write(bytes);
  }

  async startupPacket(): Promise<StartupPacket> {
    return decodeStartup(await this.#read(() => this.#framer.nextStartup()));
  }

  /** Sends an authentication request, and gives the body of the answer. */
  async ask(request: Buffer): Promise<Buffer> {
    this.send(request);
    const { type, body } = await this.#read(() => this.#framer.next(LOGIN_FRAMES));
    if (type === "X") throw new ClientLeft();
    return body;
  }

  /** Answers SSLRequest. */
  startTls(secureContext: SecureContext): void {
    // Anything that is here already was not encrypted, and must not pass for part of the session (CVE-2021-23214).
    if (this.#framer.buffered + this.#socket.readableLength > 0) {
      throw new PgError(SqlState.protocolViolation, "received unencrypted data after SSL request", {
        detail: "This could be either a client-software bug or evidence of an attempted man-in-the-middle attack.",
      });
    }
    this.send("S");
    const secure = new TLSSocket(this.#socket, { isServer: true, secureContext });
    secure.disableRenegotiation();
    // Outside a tls.Server, a bad record after the handshake is told by this event alone.
    secure.on("error", () => secure.destroy()).on("_tlsError", () => secure.destroy());
    this.#isHandshaking = true;
    secure.once("secure", () => {
      this.#isHandshaking = false;
    });
    this.#socket = secure;
  }

  /** The socket, paused, with whatever the client sent ahead put back. */
  release(): Socket {
    if (this.#socket.destroyed || this.#socket.readableEnded || this.#socket.writableEnded) throw new ClientLeft();
    if (this.#framer.buffered > 0) this.#socket.unshift(this.#framer.rest());
    return this.#socket;
  }

  close(error?: PgError): void {
    if (error === undefined || this.#isHandshaking) this.#socket.destroy();
    else hangUp(this.#socket, error);
  }

  async #read<Message>(take: () => Message | undefined): Promise<Message> {
    for (let message = take(); ; message = take()) {
      if (message !== undefined) return message;
      this.#framer.push(await this.#chunk());
    }
  }

  #chunk(): Promise<Buffer> {
    const socket = this.#socket;
    if (socket.destroyed || socket.writableEnded) return Promise.reject(new ClientLeft());
    return new Promise((resolve, reject) => {
      const onClose = () => reject(new ClientLeft());
      const onData = (chunk: Buffer) => {
        socket.off("close", onClose).pause();
        resolve(chunk);
      };
      socket.once("close", onClose).once("data", onData).resume();
    });
  }
}
