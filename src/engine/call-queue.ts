import type { PgError } from "../errors.js";
import { leave, queueForAdmission, tryAdmit } from "./admission.js";

/** DuckDB clears its interrupt flag when a statement starts, so one interrupt can come too early. */
const INTERRUPT_REPEAT_MS = 20;

interface Call {
  interruptedBy?: PgError;
  stop?: () => void;
}

/** Runs the calls of one connection one at a time, each after admission, and interrupts them. */
export class CallQueue {
  readonly #calls = new Set<Call>();
  #last: Promise<unknown> = Promise.resolve();

  constructor(private readonly interruptDuckDb: () => void) {}

  /** An interrupted call that fails rejects with the reason. One that succeeds anyway keeps its result. */
  add<T>(work: () => Promise<T>): Promise<T> {
    const call: Call = {};
    const start = () => this.#run(call, work);
    const idle = this.#calls.size === 0;
    this.#calls.add(call);
    const result = idle ? start() : this.#last.then(start, start);
    this.#last = result;
    return result;
  }

  /** Why the running call was interrupted, if it was. */
  get interruptedBy(): PgError | undefined {
    const [running] = this.#calls;
    return running?.interruptedBy;
  }

  async drained(): Promise<void> {
    await this.#last.catch(() => {});
  }

  interrupt(reason: PgError): void {
    for (const call of this.#calls) {
      if (call.interruptedBy) continue;
      call.interruptedBy = reason;
      call.stop?.();
    }
  }

  async #run<T>(call: Call, work: () => Promise<T>): Promise<T> {
    let repeat: NodeJS.Timeout | undefined;
    let admitted = false;
    try {
      if (call.interruptedBy) throw call.interruptedBy;
      if (!tryAdmit()) await waitForAdmission(call);
      admitted = true;
      if (call.interruptedBy) throw call.interruptedBy;
      call.stop = () => {
        this.interruptDuckDb();
        repeat = setInterval(this.interruptDuckDb, INTERRUPT_REPEAT_MS);
      };
      return await work();
    } catch (error) {
      throw call.interruptedBy ?? error;
    } finally {
      clearInterval(repeat);
      this.#calls.delete(call);
      if (admitted) leave();
    }
  }
}

function waitForAdmission(call: Call): Promise<void> {
  return new Promise((resolve, reject) => {
    const giveUp = queueForAdmission(resolve);
    call.stop = () => {
      if (giveUp()) reject(call.interruptedBy);
    };
  });
}
