import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { PgError, SqlState } from "../errors.js";
import { type Arrival, hangUp, type Served } from "../server/index.js";
import { closed, connectTo, note } from "./link.js";
import { MessageCutter } from "./message-cutter.js";
import { type Departure, type Directory, type Hello, PROTOCOL_VERSION, type WorkerAddress } from "./protocol.js";
import { lendReadsTo, writeCopy } from "./relay-buffers.js";

/** A worker refuses sessions for a moment while it gives up a database or exits. */
const RETRY_MS = 20;
/** The request is repeated, because it can overtake a session on its way to a worker. */
const DRAIN_REPEAT_MS = 250;
/** How much may wait for a slow client before the worker is made to wait. */
const CLIENT_BUFFER = 512 * 1024;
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
    const { login, key } = this.#arrival;
    try {
      let departure: Departure | undefined;
      while (!this.#isOver) {
        const worker = await this.#directory.place(login.target.id, key.processId);
        const outcome = worker && !this.#isOver ? await this.#visit(worker, departure) : "refused";
        if (outcome === "refused") await sleep(RETRY_MS);
        else departure = outcome;
      }
    } catch (error) {
      this.#end(error instanceof PgError ? error : workerLost());
    }
  }

  /** Offers the session to a worker, and carries it until it ends or the worker lets it go. */
  async #visit(worker: WorkerAddress, previous: Departure | undefined): Promise<Departure | "refused" | undefined> {
    let outcome: Departure | "refused" | undefined = "refused";
    // What each of the worker's notes means, in their order.
    const steps = [
      () => {
        outcome = undefined;
        this.#attach(link, previous);
      },
      () => {
        this.#upstream = undefined;
        link.end().resume();
      },
      (body: Buffer) => {
        outcome = JSON.parse(body.toString());
        link.destroy();
      },
    ];
    const cutter = new MessageCutter({
      messages: (pieces) => this.#toClient(pieces),
      note: (body) => this.#isOver || steps.shift()?.(body),
    });
    const link = connectTo(
      worker.socket,
      lendReadsTo((bytes) => cutter.push(bytes)),
    );
    this.#link = link;
    const greeting = { version: PROTOCOL_VERSION, token: worker.token };
    link.write(
      note({ ...greeting, kind: "session", arrival: this.#arrival, restore: previous?.state } satisfies Hello),
    );
    await closed(link);
    this.#upstream = undefined;
    // A session that ends by itself was either told to, or has said why.
    if (!outcome) this.#end(this.#saidGoodbye || cutter.lastType === ERROR_RESPONSE ? undefined : workerLost());
    return outcome;
  }

  #attach(link: Socket, previous: Departure | undefined): void {
    if (previous) link.write(previous.unread, "base64");
    this.#hasStarted = true;
    this.#upstream = link.on("drain", () => this.#client.resume());
    this.#client.resume();
  }

  #toClient(pieces: readonly Buffer[]): void {
    if (this.#isOver) return;
    writeCopy(this.#client, pieces);
    if (this.#client.writableLength > CLIENT_BUFFER) this.#holdBack();
  }

  /** A paused socket does not see its peer close, as when the session is terminated. An empty write does. */
  #holdBack(): void {
    this.#upstream?.pause();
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
