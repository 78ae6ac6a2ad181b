import { setImmediate as nextTurn } from "node:timers/promises";
import { type Notice, PgError, SqlState } from "../../errors.js";
import type { ResultColumn } from "../../sql/index.js";
import * as wire from "../../wire/index.js";
import type { Backend } from "../backend.js";
import type { Portal } from "../portal.js";
import { admit, bind, parseMessage, portalFor, prepare, recover, step } from "../statements.js";
import { Batching } from "./batching.js";
import type { Channel } from "./channel.js";
import { declaredTypes, parameterValues, resultFormats } from "./parameters.js";
import type { RowWriter } from "./row-writers.js";

const NO_LIMIT = Number.POSITIVE_INFINITY;
const BULK_BYTES = 32 * 1024;

/** Answers a client's messages, one at a time. */
export class Protocol {
  /** ReadyForQuery was the last answer. */
  ready = true;
  /** After an error in the extended protocol, messages are dropped until Sync. */
  #skipping = false;
  readonly #batching: Batching;

  constructor(
    private readonly backend: Backend,
    private readonly channel: Channel,
    private readonly writer: RowWriter,
  ) {
    this.#batching = new Batching(backend, channel, ({ columns, formats }) => this.#description(columns, formats));
  }

  get #charset(): wire.Charset {
    return this.backend.settings.effective.charset;
  }

  /** Throws only an error that ends the session. */
  async handle(frame: wire.Frame): Promise<void> {
    if (frame.type === "S") this.#skipping = false;
    if (this.#skipping) return;
    const endsInReady = frame.type === "Q" || frame.type === "S" || frame.type === "F";
    try {
      await this.#dispatch(wire.decodeFrontend(frame, this.#charset));
    } catch (thrown) {
      const error = await recover(this.backend, thrown);
      if (error.fields.severity === "FATAL") throw error;
      this.channel.send(wire.errorResponse(error, this.#charset));
      this.#skipping = !endsInReady;
      this.ready = false;
    }
    if (endsInReady) this.sendReady();
  }

  sendReady(): void {
    const { transaction } = this.backend;
    transaction.severalStatements = false;
    this.backend.running.pastCanceling();
    this.sendSettings();
    this.channel.send(wire.readyForQuery[transaction.status]);
    this.channel.flush();
    this.backend.reportIdle();
    this.ready = true;
  }

  sendSettings(): void {
    for (const [name, value] of this.backend.settings.unreported()) {
      this.channel.send(wire.parameterStatus(name, value, this.#charset));
    }
  }

  notice(notice: Notice): void {
    this.channel.send(wire.noticeResponse(notice, this.#charset));
    this.channel.flush();
  }

  /** Sends, and waits while the client is behind. */
  async send(bytes: Buffer): Promise<void> {
    // A turn of the event loop ends one fetch at most. With one turn a chunk, reading ahead would never get ahead.
    if (bytes.length >= BULK_BYTES) await nextTurn();
    this.channel.send(bytes);
    while (this.channel.congested) await this.backend.running.wait("client", this.channel.changed());
  }

  /** The data of COPY FROM STDIN. */
  async *receiveCopy(format: wire.Format, columnCount: number): AsyncGenerator<Buffer> {
    const { channel, backend } = this;
    channel.send(wire.copyInResponse(format, columnCount));
    channel.flush();
    for (;;) {
      const frame = channel.take();
      if (!frame) {
        await backend.running.wait("client", channel.changed());
        continue;
      }
      if (frame.type === "d") {
        yield frame.body;
        continue;
      }
      const message = "cfHS".includes(frame.type) ? wire.decodeFrontend(frame, this.#charset) : undefined;
      if (!message) throw unexpectedDuringCopy(frame);
      if (message.kind === "CopyDone") return;
      if (message.kind === "CopyFail") {
        throw new PgError(SqlState.queryCanceled, `COPY from stdin failed: ${message.reason}`);
      }
    }
  }

  #dispatch(message: wire.FrontendMessage): Promise<void> | void {
    // What is left of a COPY that failed.
    if (message.kind === "CopyData" || message.kind === "CopyDone" || message.kind === "CopyFail") return;
    if (message.kind === "Flush") return this.channel.flush();
    this.ready = false;
    const { backend } = this;
    switch (message.kind) {
      case "Query":
        return this.#query(message.text);
      case "Parse":
        return step(backend, false, () => this.#parse(message));
      case "Bind":
        return step(backend, false, () => this.#bind(message));
      case "Execute":
        return step(backend, true, () => this.#execute(message));
      case "Describe":
        return this.#describe(message);
      case "Close":
        return this.#close(message);
      case "Sync":
        return step(backend, false, () => backend.transaction.finishImplicit());
      default:
        throw new PgError(SqlState.featureNotSupported, "the fast-path function call interface is not supported");
    }
  }

  async #query(text: string): Promise<void> {
    const { backend, channel } = this;
    const { transaction } = backend;
    backend.reportActive(text);
    backend.statements.remove("");
    const statements = await step(backend, false, () => parseMessage(backend, text));
    if (backend.portals.size > 0) await backend.portals.close("");
    transaction.severalStatements = statements.length > 1;
    for (const statement of statements) {
      transaction.lastStatement = statement === statements.at(-1);
      await step(backend, true, async () => {
        const tag = await this.#runWhole(await portalFor(backend, statement, text));
        // A failure to commit takes the place of the last CommandComplete.
        if (transaction.lastStatement) await transaction.finishImplicit();
        await this.send(wire.commandComplete(tag));
        await backend.running.pause();
      });
    }
    if (statements.length > 0) return;
    await step(backend, false, () => transaction.finishImplicit());
    channel.send(wire.emptyQueryResponse);
  }

  async #runWhole(portal: Portal): Promise<string> {
    try {
      // PostgreSQL describes the rows once the statement has started, so an error in planning comes alone.
      if (await portal.open()) this.channel.send(this.#description(portal.columns, portal.formats));
      return (await this.#sendRows(portal, NO_LIMIT)) ?? "";
    } finally {
      await portal.close();
    }
  }

  async #sendRows(portal: Portal, limit: number): Promise<string | undefined> {
    await portal.open();
    const encoder = this.writer.encoder(portal.columns ?? []);
    const tag = await portal.execute(
      portal.eager && this.writer.needsVectors ? NO_LIMIT : limit,
      async (rows, format) => {
        for (const piece of encoder.encode(rows, format)) await this.send(piece);
      },
    );
    for (const piece of encoder.flush()) this.channel.send(piece);
    return tag;
  }

  async #parse(message: wire.Parse): Promise<void> {
    const { statement: name, text, parameterOids } = message;
    const { backend } = this;
    backend.reportActive(text);
    if (name === "") backend.statements.remove("");
    backend.statements.add(name, await prepare(backend, text, await declaredTypes(backend, parameterOids)));
    if (name === "") this.#batching.unnamed = message;
    this.channel.send(wire.parseComplete);
  }

  async #bind(message: wire.Bind): Promise<void> {
    const { backend } = this;
    const prepared = backend.statements.get(message.statement);
    backend.reportActive(prepared.source);
    admit(backend, prepared.statement);
    const name = message.portal;
    if (name === "") await backend.portals.close("");
    const values = parameterValues(message, prepared.parameters, backend.settings.effective.format);
    const formats = (columns: readonly unknown[] | null) => resultFormats(message, columns);
    backend.portals.add(await bind(backend, prepared, { name, values, formats }));
    this.channel.send(wire.bindComplete);
  }

  async #execute({ portal: name, maxRows }: wire.Execute): Promise<void> {
    const { backend, channel } = this;
    // The failure has closed the transaction's portals.
    if (!backend.portals.find(name)) admit(backend, undefined);
    const portal = backend.portals.get(name, "portal");
    const { statement, source } = portal.definition;
    if (!statement) return channel.send(wire.emptyQueryResponse);
    backend.reportActive(source);
    admit(backend, statement);
    if (
      channel.peek(1) &&
      !(portal.columns && (maxRows === 1 || this.writer.needsVectors)) &&
      (await this.#batching.execute(portal))
    )
      return backend.running.pause();
    backend.transaction.lastStatement = channel.peek()?.type === "S";
    const tag = await this.#sendRows(portal, maxRows > 0 ? maxRows : NO_LIMIT);
    channel.send(tag === undefined ? wire.portalSuspended : wire.commandComplete(tag));
    await backend.running.pause();
  }

  #describe({ target, name }: wire.Target): void {
    const { backend } = this;
    if (target === "portal") {
      const { columns, formats } = backend.portals.get(name, "portal");
      if (columns) admit(backend, undefined);
      this.channel.send(this.#description(columns, formats));
      return;
    }
    const { parameters, columns } = backend.statements.get(name);
    if (columns) admit(backend, undefined);
    this.channel.send(wire.parameterDescription(parameters.map((type) => type.pg.oid)));
    this.channel.send(this.#description(columns, []));
  }

  #description(columns: readonly ResultColumn[] | null, formats: readonly wire.Format[]): Buffer {
    return columns ? this.writer.describe(columns, formats, this.#charset) : wire.noData;
  }

  async #close({ target, name }: wire.Target): Promise<void> {
    if (target === "statement") this.backend.statements.remove(name);
    else await this.backend.portals.close(name);
    this.channel.send(wire.closeComplete);
  }
}

function unexpectedDuringCopy({ type }: wire.Frame): PgError {
  const code = type.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  const message = `unexpected message type 0x${code} during COPY from stdin`;
  return new PgError(SqlState.protocolViolation, message, { severity: "FATAL" });
}
