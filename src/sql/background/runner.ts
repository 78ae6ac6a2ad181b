/** Runs jobs on one thread, one at a time. It starts when needed, and ends when idle to give its memory back. */

import { once } from "node:events";
import { MessageChannel, Worker } from "node:worker_threads";
import { PgError, SqlState } from "../../errors.js";
import { attempt, type Job, type Question, unpack } from "./messages.js";

const IDLE_MS = 30_000;
/** A tree takes about fifty times the memory of its text. */
const HEAP_MB = 4096;

type Answerer = (question: Question) => unknown;

class Thread {
  readonly worker: Worker;
  answer: Answerer | undefined;

  constructor() {
    const { port1, port2 } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    this.worker = new Worker(new URL("./thread.js", import.meta.url), {
      workerData: { port: port2, signal },
      transferList: [port2],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    port1.on("message", async (question: Question) => {
      port1.postMessage(await attempt(async () => structuredClone(await this.answer?.(question))));
      Atomics.store(signal, 0, 1);
      Atomics.notify(signal, 0);
    });
    port1.unref();
  }
}

let thread: Thread | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let queue: Promise<unknown> = Promise.resolve();

export function runInBackground<Result>(job: Job, answer?: Answerer): Promise<Result> {
  const result = queue.then(() => run<Result>(job, answer));
  queue = result.catch(() => undefined);
  return result;
}

async function run<Result>(job: Job, answer: Answerer | undefined): Promise<Result> {
  clearTimeout(idleTimer);
  thread ??= new Thread();
  thread.answer = answer;
  const { worker } = thread;
  worker.ref();
  worker.postMessage(job);
  const [outcome] = await once(worker, "message").catch((error: NodeJS.ErrnoException) => {
    stop();
    if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw new PgError(SqlState.programLimitExceeded, "statement is too large", { hint: "Send bulk data with COPY." });
  });
  worker.unref();
  idleTimer = setTimeout(stop, IDLE_MS).unref();
  return unpack(outcome);
}

function stop(): void {
  void thread?.worker.terminate();
  thread = undefined;
}
