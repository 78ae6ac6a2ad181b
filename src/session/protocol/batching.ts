import { PgError } from "../../errors.js";
import type { TypedDatum } from "../../types/index.js";
import * as wire from "../../wire/index.js";
import type { Backend } from "../backend.js";
import { insertBatchOf, insertTogether } from "../commands/insert-batch.js";
import type { Portal } from "../portal.js";
import type { Channel } from "./channel.js";
import { parameterValues } from "./parameters.js";

/** Fewer rows are no faster together. More would keep other sessions waiting while their values are read. */
const MIN_ROWS = 4;
const MAX_ROWS = 2048;

const INSERTED = wire.commandComplete("INSERT 0 1");

interface Run {
  readonly rows: (readonly TypedDatum[])[];
  /** One for each message after the first Execute. */
  readonly answers: Buffer[];
}

/** Runs a pipeline's repeated executions of one INSERT together, and answers as if they had run one by one. */
export class Batching {
  /** The latest Bind. */
  bound: { readonly message: wire.Bind; readonly portal: Portal } | undefined;
  /** How many executions of a batch that could not run together are still to come. */
  #singly = 0;

  constructor(
    private readonly backend: Backend,
    private readonly channel: Channel,
  ) {}

  /** Whether `portal` was executed, along with the messages that follow it. */
  async execute(portal: Portal): Promise<boolean> {
    const { backend, channel, bound } = this;
    if (this.#singly > 0 && this.#singly-- > 0) return false;
    if (bound?.portal !== portal || bound.message.portal !== "" || !portal.fresh || !channel.peek(MIN_ROWS))
      return false;
    const batch = insertBatchOf(backend, portal);
    const { rows, answers } = batch ? this.#lookAhead(bound.message, portal) : { rows: [], answers: [] };
    if (!batch || rows.length < MIN_ROWS) return false;
    backend.transaction.lastStatement = false;
    if (!(await insertTogether(backend, portal, batch, rows))) {
      this.#singly = rows.length - 1;
      return false;
    }
    portal.finish();
    for (const _ of answers) channel.take();
    channel.send(Buffer.concat([INSERTED, ...answers]));
    return true;
  }

  /** The executions that have arrived, up to the first message that could give any other answer than the usual. */
  #lookAhead({ statement }: wire.Bind, portal: Portal): Run {
    const { statements, settings, transaction } = this.backend;
    const { charset, format } = settings.effective;
    const run: Run = { rows: [portal.definition.values], answers: [] };
    let next: { values?: TypedDatum[]; answers: Buffer[] } = { answers: [] };
    try {
      const { parameters, latest } = statements.get(statement);
      while (run.rows.length < MAX_ROWS && latest?.command === portal.definition.command) {
        const frame = this.channel.peek(run.answers.length + next.answers.length);
        const message = frame && wire.decodeFrontend(frame, charset);
        if (message?.kind === "Bind" && !next.values && message.statement === statement && message.portal === "") {
          next.values = parameterValues(message, parameters, format);
          next.answers.push(wire.bindComplete);
        } else if (message?.kind === "Describe" && message.target === "portal" && message.name === "") {
          next.answers.push(wire.noData);
        } else if (message?.kind === "Sync" && transaction.state === "block") {
          next.answers.push(wire.readyForQuery.T);
        } else if (message?.kind === "Execute" && message.portal === "" && next.values) {
          run.rows.push(next.values);
          run.answers.push(...next.answers, INSERTED);
          next = { answers: [] };
        } else break;
      }
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
    }
    return run;
  }
}
