import type { Duplex } from "node:stream";
import { PgError, SqlState } from "../../errors.js";
import { backendKeyData, errorResponse, type Frame } from "../../wire/index.js";
import { Backend } from "../backend.js";
import { isPinned, restoreState, type SessionState, saveState } from "../moving.js";
import { canceled } from "../running.js";
import type { Activity, Session, SessionStart } from "../start.js";
import { clientError } from "../statements.js";
import { Channel } from "./channel.js";
import { Protocol } from "./messages.js";
import { rowWriterFor } from "./row-writers.js";

/** A client may send its last statement and hang up without waiting. That statement gets this long to finish. */
const HANG_UP_GRACE_MS = 200;

function fatal(code: PgError["code"], reason: string): PgError {
  return new PgError(code, `terminating connection due to ${reason}`, { severity: "FATAL" });
}

const shutDown = () => fatal(SqlState.adminShutdown, "administrator command");

/** Serves a client that has logged in, up to and including the end of its stream. */
export function serveSession(stream: Duplex, start: SessionStart): Session {
  return new StreamSession(stream, start);
}

class StreamSession implements Session {
  readonly done: Promise<void>;
  readonly #channel: Channel;
  readonly #startedAt = Date.now();
  #backend: Backend | undefined;
  #termination: PgError | undefined;
  #draining = false;
  /** Set from `pause` until `resume`, and called when the pause begins. */
  #onPause: (() => void) | undefined;
  #detaching = false;

  constructor(
    stream: Duplex,
    private readonly start: SessionStart,
  ) {
    const lost = () => this.terminate(fatal(SqlState.connectionFailure, "the client's hanging up"));
    this.#channel = new Channel(stream, () => setTimeout(lost, HANG_UP_GRACE_MS).unref());
    this.done = this.#run();
  }

  cancel(): void {
    this.#backend?.running.interrupt(canceled("user request"));
  }

  terminate(error = shutDown()): void {
    this.#termination ??= error.with({ severity: "FATAL" });
    this.#backend?.running.interrupt(this.#termination);
    this.#channel.wake();
  }

  drain(): void {
    this.#draining = true;
    this.#channel.wake();
  }

  get pinned(): boolean {
    return this.#backend !== undefined && isPinned(this.#backend);
  }

  pause(): Promise<void> {
    return new Promise((resolve) => {
      this.#onPause = resolve;
      this.#channel.wake();
    });
  }

  resume(): void {
    this.#onPause = undefined;
    this.#channel.wake();
  }

  async detach(): Promise<{ state: SessionState; unread: Buffer }> {
    if (!this.#backend || this.#termination) throw new Error("the session has ended");
    const state = saveState(this.#backend);
    const unread = this.#channel.detach();
    this.#detaching = true;
    this.#channel.wake();
    await this.done;
    return { state, unread };
  }

  activity(): Activity {
    if (this.#backend) return this.#backend.activity();
    const { key, login, client } = this.start;
    const who = { processId: key.processId, user: login.user, database: login.database, applicationName: "", client };
    return { ...who, state: "idle", query: "", backendStart: this.#startedAt, stateChange: this.#startedAt };
  }

  async #run(): Promise<void> {
    const { observer } = this.start;
    try {
      await this.#converse();
    } catch (thrown) {
      const error = clientError(observer, thrown).with({ severity: "FATAL" });
      this.#channel.send(errorResponse(error, this.#backend?.settings.effective.charset));
    }
    // Locks and the transaction go first, so that a client that has seen the end can count on that.
    await this.#backend?.close().catch(observer.fault);
    this.#backend = undefined;
    if (!this.#detaching) this.#channel.close();
  }

  async #converse(): Promise<void> {
    const writer = await rowWriterFor(this.start.parameters);
    const backend = await Backend.open(this.start, {
      notice: (notice) => protocol.notice(notice),
      copy: {
        receive: (format, columnCount) => protocol.receiveCopy(format, columnCount),
        send: (bytes) => protocol.send(bytes),
      },
    });
    this.#backend = backend;
    const protocol: Protocol = new Protocol(backend, this.#channel, writer);
    if (this.start.restore) {
      await restoreState(backend, this.start.restore);
    } else {
      protocol.sendSettings();
      this.#channel.send(backendKeyData(this.start.key));
      protocol.sendReady();
    }
    for (;;) {
      const frame = this.#take(backend, protocol) ?? (await this.#await(backend, protocol));
      if (!frame || frame.type === "X") return;
      await protocol.handle(frame);
    }
  }

  /** The next message, if the session is to take one now. */
  #take({ transaction }: Backend, protocol: Protocol): Frame | undefined {
    if (this.#termination) throw this.#termination;
    const atRest = protocol.ready && transaction.state === "idle";
    if (atRest && this.#draining) throw shutDown();
    if (atRest && this.#onPause && !this.pinned) {
      this.#onPause();
      return undefined;
    }
    return this.#channel.congested ? undefined : this.#channel.take();
  }

  /** Undefined when the client has gone. */
  async #await(backend: Backend, protocol: Protocol): Promise<Frame | undefined> {
    const channel = this.#channel;
    channel.flush();
    backend.running.pastCanceling();
    const [timeoutMs, error] = this.#idleLimit(backend, protocol);
    const timer = timeoutMs > 0 ? setTimeout(() => this.terminate(error()), timeoutMs) : undefined;
    try {
      for (;;) {
        if (channel.ended && !channel.peek()) return undefined;
        await channel.changed();
        if (this.#detaching) return undefined;
        const frame = this.#take(backend, protocol);
        if (frame) return frame;
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** The timeout that comes first. 0 for none. */
  #idleLimit({ settings, transaction }: Backend, protocol: Protocol): readonly [number, () => PgError] {
    const inBlock = transaction.status !== "I";
    const own = protocol.ready ? Number(settings.get(`idle${inBlock ? "_in_transaction" : ""}_session_timeout`)) : 0;
    const server = Math.min(this.start.idleTimeoutMs ?? 0, 2 ** 31 - 1);
    const ownFirst = own > 0 && (server === 0 || own <= server);
    return inBlock && ownFirst ? [own, idleInTransaction] : [ownFirst ? own : server, idleSession];
  }
}

const idleInTransaction = () => fatal(SqlState.idleInTransactionSessionTimeout, "idle-in-transaction timeout");
const idleSession = () => fatal(SqlState.idleSessionTimeout, "idle-session timeout");
