import { isDeepStrictEqual } from "node:util";
import { PgError } from "../../errors.js";
import type { TypedDatum } from "../../types/index.js";
import * as wire from "../../wire/index.js";
import type { Backend } from "../backend.js";
import { insertBatchOf } from "../batch/insert-batch.js";
import { insertTogether } from "../batch/run.js";
import type { Result } from "../commands/command.js";
import type { Portal } from "../portal.js";
import type { RowFormat } from "../rows/batch.js";
import type { Channel } from "./channel.js";
import { parameterValues, resultFormats } from "./parameters.js";

/** Fewer rows are no faster together. More would keep other sessions waiting while their values are read. */
const MIN_ROWS = 4;
const MAX_ROWS = 2048;
/** A client that has not asked for its answers is still sending. A batch waits so long for all, and for the next message. */
const GATHERING_MS = 10;
const PAUSE_MS = 2;

const INSERTED = wire.commandComplete("INSERT 0 1");

interface Run {
  readonly rows: (readonly TypedDatum[])[];
  /** One for each message after the first Execute. */
  readonly answers: Buffer[];
}

/** The messages since the last Execute. */
interface Pending {
  values?: TypedDatum[];
  readonly answers: Buffer[];
}

/** Runs a pipeline's repeated executions of one INSERT together, and answers as if they had run one by one. */
export class Batching {
  /** What last made the unnamed statement. Sent again, it changes nothing. */
  unnamed: wire.Parse | undefined;
  /** How many executions of a batch that could not run together are still to come. */
  #singly = 0;

  constructor(
    private readonly backend: Backend,
    private readonly channel: Channel,
    private readonly describe: (portal: Portal) => Buffer,
  ) {}

  /** Whether `portal` was executed, along with the messages that follow it. */
  async execute(portal: Portal): Promise<boolean> {
    const { backend, channel } = this;
    if (this.#singly > 0 && this.#singly-- > 0) return false;
    if (portal.definition.name !== "" || !portal.fresh || !channel.peek(MIN_ROWS)) return false;
    const batch = insertBatchOf(backend, portal);
    const { rows, answers } = batch ? await this.#lookAhead(portal) : { rows: [], answers: [] };
    if (!batch || rows.length < MIN_ROWS) return false;
    backend.transaction.lastStatement = false;
    const result = await insertTogether(backend, batch, rows);
    if (!result) {
      this.#singly = rows.length - 1;
      return false;
    }
    portal.finish();
    for (const _ of answers) channel.take();
    const returned = await eachRow(result, { formats: portal.formats, settings: backend.settings.effective.format });
    for (const answer of [INSERTED, ...answers]) {
      if (answer === INSERTED) for (const piece of returned.next().value ?? []) channel.send(piece);
      channel.send(answer);
    }
    return true;
  }

  /** The executions that have arrived, up to the first message that could give any other answer than the usual. */
  async #lookAhead(portal: Portal): Promise<Run> {
    const { charset } = this.backend.settings.effective;
    const run: Run = { rows: [portal.definition.values], answers: [] };
    let next: Pending = { answers: [] };
    const deadline = performance.now() + GATHERING_MS;
    try {
      while (run.rows.length < MAX_ROWS) {
        const ahead = run.answers.length + next.answers.length;
        const isAwaited = next.answers.includes(wire.readyForQuery.T);
        if (!this.channel.peek(ahead) && !isAwaited && performance.now() < deadline) await this.#arrival();
        const frame = this.channel.peek(ahead);
        const answer = frame && this.#answer(wire.decodeFrontend(frame, charset), next, portal);
        if (!answer) break;
        next.answers.push(answer);
        if (answer !== INSERTED || !next.values) continue;
        run.rows.push(next.values);
        run.answers.push(...next.answers);
        next = { answers: [] };
      }
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
    }
    return run;
  }

  async #arrival(): Promise<void> {
    const timer = setTimeout(() => this.channel.wake(), PAUSE_MS);
    await this.channel.changed();
    clearTimeout(timer);
  }

  /** Undefined for a message that is no part of the batch. */
  #answer(message: wire.FrontendMessage, next: Pending, portal: Portal): Buffer | undefined {
    const { source } = portal.definition;
    const { statements, settings, transaction } = this.backend;
    switch (message.kind) {
      case "Parse":
        return message.text === source &&
          statements.find("")?.source === source &&
          isDeepStrictEqual(message, this.unnamed)
          ? wire.parseComplete
          : undefined;
      case "Bind": {
        // psycopg prepares the same text again for each combination of its values' types.
        const prepared = statements.find(message.statement);
        if (next.values || message.portal !== "" || prepared?.source !== source || prepared.fromSql) return undefined;
        if (resultFormats(message, portal.columns).some((code, index) => code !== portal.formats[index]))
          return undefined;
        next.values = parameterValues(message, prepared.parameters, settings.effective.format);
        return wire.bindComplete;
      }
      case "Describe":
        return message.target === "portal" && message.name === "" ? this.describe(portal) : undefined;
      case "Sync":
        return transaction.state === "block" ? wire.readyForQuery.T : undefined;
      case "Execute":
        // A limit of one row would suspend the portal.
        return message.portal === "" && next.values && !(portal.columns && message.maxRows === 1)
          ? INSERTED
          : undefined;
      default:
        return undefined;
    }
  }
}

/** What RETURNING gave, as each row's own message. */
async function eachRow({ rows }: Result, format: RowFormat): Promise<Iterator<Buffer[], undefined>> {
  const messages: Buffer[][] = [];
  for (let slice = await rows?.next(); slice; slice = await rows?.next()) {
    for (let row = slice.from; row < slice.to; row++) messages.push([...slice.batch.encode(format, row, row + 1)]);
  }
  return messages.values();
}
