import { timingSafeEqual } from "node:crypto";
import { createServer, type Socket } from "node:net";
import { ConfigError, type Options } from "../../config/index.js";
import { sha256 } from "../../server/scram-keys.js";
import type { Log } from "../../telemetry/index.js";
import { closed, listenPrivately, openRpc, type Remote, readNote } from "../link.js";
import { type ControlApi, type ControlHello, type Hello, PROTOCOL_VERSION } from "../protocol.js";
import { removeSocket } from "../socket-folder.js";
import { WorkerService } from "./service.js";

const OTHER_RELEASE = "the control plane's release is too different from this worker's; stop it and start again";

/** `--mode duckdb-service`. Resolves when the worker has stopped. */
export async function runWorker(options: Options, log: Log): Promise<void> {
  const { duckdb_listen: listen, duckdb_token: token } = options;
  if (listen === undefined || token === undefined) {
    throw new ConfigError(
      "mode duckdb-service needs duckdb_listen and duckdb_token; a control plane starts it with both",
    );
  }
  const path = listen.replace(/^unix:(\/\/)?/, "");
  const worker = new Worker(path, token, log);
  await listenPrivately(
    createServer((link) => worker.accept(link)),
    path,
    "duckdb_listen",
  );
  // Until its first link, the channel to its parent is how a worker knows that the control plane lives.
  if (process.send) {
    process.on("disconnect", () => worker.dieIfOrphaned());
    process.send("listening", (error: Error | null) => error && worker.dieIfOrphaned());
  } else {
    log.info({ socket: path }, "listening");
  }
  process.on("SIGINT", () => worker.stop()).on("SIGTERM", () => worker.stop());
  // Meant for the control plane, but a service manager may send them to every process.
  process.on("SIGHUP", () => {}).on("SIGUSR2", () => {});
  await worker.stopped;
  removeSocket(path);
}

class Worker {
  readonly stopped: Promise<void>;
  #onStopped = () => {};
  #controls: Remote<ControlApi>[] = [];
  #service: WorkerService | undefined;

  constructor(
    private readonly path: string,
    private readonly token: string,
    private readonly log: Log,
  ) {
    this.stopped = new Promise((resolve) => {
      this.#onStopped = resolve;
    });
  }

  async accept(link: Socket): Promise<void> {
    const hello = await readNote<Hello>(link.on("error", () => link.destroy()));
    const isTrusted =
      hello?.version === PROTOCOL_VERSION && timingSafeEqual(sha256(String(hello.token)), sha256(this.token));
    if (hello && hello.version !== PROTOCOL_VERSION) this.log.error(OTHER_RELEASE);
    if (isTrusted && hello.kind === "control") this.#obey(link, hello);
    else if (!(isTrusted && hello.kind === "session" && this.#service?.serve(link, hello))) link.destroy();
  }

  stop(): void {
    if (this.#service) this.#service.stop();
    else this.#onStopped();
  }

  /**
   * At once, so that a restarted server finds the files free. Commits are in the write-ahead log already, and
   * `process.exit` would wait for running queries.
   */
  dieIfOrphaned(): void {
    if (this.#controls.length > 0) return;
    this.log.warn("the control plane is gone; exiting");
    removeSocket(this.path);
    process.kill(process.pid, "SIGKILL");
  }

  #obey(link: Socket, { settings }: ControlHello): void {
    const newest = () => this.#controls.at(-1);
    this.#service ??= new WorkerService(settings, { log: this.log, control: newest, onStopped: this.#onStopped });
    const control = openRpc<ControlApi>(link, this.#service);
    this.#controls.push(control);
    void closed(link).then(() => {
      this.#controls = this.#controls.filter((other) => other !== control);
      this.dieIfOrphaned();
    });
  }
}
