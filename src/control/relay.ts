import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { PgError, SqlState } from "../errors.js";
import { type Arrival, hangUp, type Served } from "../server/index.js";
import { closed, connectTo, note, readNote } from "./link.js";
import { MessageCutter } from "./message-cutter.js";
import { type Departure, type Directory, type Hello, PROTOCOL_VERSION } from "./protocol.js";

/** A worker refuses sessions for a moment while it gives up a database or exits. */
const RETRY_MS = 20;
/** The request is repeated, because it can overtake a session on its way to a worker. */
const DRAIN_REPEAT_MS = 250;
/** How much may wait for a slow client before the worker is made to wait. */
const CLIENT_BUFFER = 256 * 1024;
const PROBE_MS = 2000;
const TERMINATE_MESSAGE = Buffer.from("X\0\0\0\x04");
const ERROR_RESPONSE = "E".charCodeAt(0);

const workerLost = () =>
  new PgError(SqlState.crashShutdown, "terminating connection because its worker process exited", {
    detail: "Its open transaction, if any, was not committed unless the commit was already under way.",
    hint: "In a moment you should be able to reconnect to the database and repeat your command.",
  });

/** Carries one session between its client and whichever worker owns its database. */
export class Relay implements Served {
  readonly done: Promise<void>;
  readonly #client: Duplex;
  readonly #arrival: Arrival;
  readonly #directory: Directory;
  #isOver = false;
  #hasStarted = false;
  #saidGoodbye = false;
  #link: Socket | undefined;
  /** The link, while it takes the client's bytes. */
  #upstream: Socket | undefined;
  #draining: NodeJS.Timeout | undefined;
  #probing: NodeJS.Timeout | undefined;

  constructor(client: Duplex, arrival: Arrival, directory: Directory) {
    this.#client = client;
    this.#arrival = arrival;
    this.#directory = directory;
    client.on("data", (chunk) => this.#fromClient(chunk)).on("drain", () => this.#letThrough());
    client.on("end", () => this.#end()).on("close", () => this.#end());
    client.resume();
    this.done = this.#run();
  }

  drain(): void {
    if (!this.#hasStarted) this.terminate();
    if (this.#isOver) return;
    const ask = () => this.#directory.signal(this.#arrival.key.processId, "drain");
    this.#draining ??= setInterval(ask, DRAIN_REPEAT_MS);
    ask();
  }

  terminate(error = new PgError(SqlState.adminShutdown, "terminating connection due to administrator command")): void {
    this.#end(error);
  }

  async #run(): Promise<void> {
    try {
      let departure: Departure | undefined;
      do {
        const link = await this.#attach(departure);
        departure = link && (await this.#carry(link));
      } while (departure);
    } catch (error) {
      this.#end(error instanceof PgError ? error : workerLost());
    }
    if (this.#link) await closed(this.#link);
  }

  /** A link on which a worker has taken the session; none if the session has ended meanwhile. */
  async #attach(departure: Departure | undefined): Promise<Socket | undefined> {
    const { login, key } = this.#arrival;
    while (!this.#isOver) {
      const worker = await this.#directory.place(login.target.id, key.processId);
      if (worker && !this.#isOver) {
        const link = connectTo(worker.socket);
        this.#link = link;
        const greeting = { version: PROTOCOL_VERSION, token: worker.token };
        link.write(
          note({ ...greeting, kind: "session", arrival: this.#arrival, restore: departure?.state } satisfies Hello),
        );
        if ((await readNote(link)) && !this.#isOver) {
          if (departure) link.write(departure.unread, "base64");
          return link;
        }
        link.destroy();
      }
      await sleep(RETRY_MS);
    }
    return undefined;
  }

  /** Until the session ends, or the worker lets it go. */
  async #carry(link: Socket): Promise<Departure | undefined> {
    const client = this.#client;
    const cutter = new MessageCutter();
    this.#hasStarted = true;
    this.#upstream = link.on("drain", () => client.resume());
    client.resume();
    const isLeaving = await new Promise<boolean>((resolve) => {
      const onData = (chunk: Buffer) => {
        const { pieces, rest } = cutter.push(chunk);
        client.cork();
        for (const piece of pieces) client.write(piece);
        client.uncork();
        if (client.writableLength > CLIENT_BUFFER) this.#holdBack(link);
        if (rest === undefined) return;
        link.off("data", onData).pause().unshift(rest);
        resolve(true);
      };
      link.on("data", onData).resume();
      void closed(link).then(() => resolve(false));
    });
    this.#upstream = undefined;
    const departure = isLeaving && (await readNote(link.end())) ? await readNote<Departure>(link) : undefined;
    if (departure) {
      link.destroy();
      return departure;
    }
    // A session that ends by itself was either told to, or has said why.
    const isOrderly = this.#saidGoodbye || cutter.lastType === ERROR_RESPONSE;
    this.#end(isOrderly ? undefined : workerLost());
    return undefined;
  }

  /** A paused socket does not see its peer close, as when the session is terminated. An empty write does. */
  #holdBack(link: Socket): void {
    link.pause();
    this.#probing ??= setInterval(() => this.#upstream?.write(""), PROBE_MS);
  }

  #letThrough(): void {
    clearInterval(this.#probing);
    this.#probing = undefined;
    this.#upstream?.resume();
  }

  #fromClient(chunk: Buffer): void {
    if (this.#upstream?.writable) {
      this.#saidGoodbye = TERMINATE_MESSAGE.compare(chunk, Math.max(0, chunk.length - TERMINATE_MESSAGE.length)) === 0;
      if (!this.#upstream.write(chunk)) this.#client.pause();
    } else {
      this.#client.pause().unshift(chunk);
    }
  }

  #end(error?: PgError): void {
    if (this.#isOver) return;
    this.#isOver = true;
    if (!this.#upstream) this.#directory.abandon(this.#arrival.key.processId);
    clearInterval(this.#draining);
    clearInterval(this.#probing);
    hangUp(this.#client, error);
    if (this.#link) hangUp(this.#link);
  }
}
