import { spawn } from "node:child_process";
import type { Writable } from "node:stream";
import type { Log } from "../telemetry/index.js";
import { ignore } from "./link.js";
import type { WorkerProcess } from "./worker-process.js";

/**
 * Waits for its input to end, and then acts on the last line: a signal, and the workers' process groups. A worker that
 * was only stopped gets a moment to clean up after itself.
 */
const SCRIPT = `
while read -r line; do set -- $line; done
[ $# -gt 1 ] || exit 0
signal=$1; shift
kill -s CONT -- "$@"; sleep 2; kill -s "$signal" -- "$@"`;

/**
 * A worker exits by itself when it has no control plane, unless it is stopped or hung. For those, a shell outlives
 * this process by a moment, however this process ends.
 */
export class Reaper {
  readonly #orders: Writable;
  readonly #workers = new Set<WorkerProcess>();
  #reprieves = 0;

  constructor(log: Log) {
    // Detached, or a kill of this process's group would take it along.
    const shell = spawn("/bin/sh", ["-c", SCRIPT, "duckgres-reaper"], {
      stdio: ["pipe", "ignore", "ignore"],
      env: { PATH: process.env.PATH },
      detached: true,
    });
    shell.on("error", (error) => log.warn(`a hung worker could outlive this process: ${error.message}`)).unref();
    this.#orders = shell.stdin.on("error", ignore);
  }

  watch(worker: WorkerProcess): void {
    this.#workers.add(worker);
    this.#send();
    void worker.exited.then(() => {
      this.#workers.delete(worker);
      this.#send();
    });
  }

  /** It would only wake the workers, and not kill them, until the function that this gives is called. */
  spare(): () => void {
    this.#reprieves++;
    this.#send();
    return () => {
      this.#reprieves--;
      this.#send();
    };
  }

  #send(): void {
    // A worker that could not be started has no id, and to `kill`, 0 means the caller's own group.
    const groups = [...this.#workers].flatMap(({ address: { pid } }) => (pid > 1 ? -pid : []));
    this.#orders.write(`${[this.#reprieves > 0 ? "CONT" : "KILL", ...groups].join(" ")}\n`);
  }
}
