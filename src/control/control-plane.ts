import type { Duplex } from "node:stream";
import { type Config, ConfigError } from "../config/index.js";
import { PgError } from "../errors.js";
import type { Arrival, Backend, Served } from "../server/index.js";
import type { Log } from "../telemetry/index.js";
import type { BackendKey } from "../wire/index.js";
import { Fleet } from "./fleet.js";
import { ignore } from "./link.js";
import type { Directory, FleetState, Signal, WorkerAddress } from "./protocol.js";
import { Reaper } from "./reaper.js";
import { Relay } from "./relay.js";
import { RollingUpdate } from "./rolling-update.js";
import { checkSocketFolder } from "./socket-folder.js";

/** Runs sessions in workers: its own fleet's, or after a handover those of its successor. */
export class ControlPlane implements Backend, Directory {
  readonly #config: Config;
  readonly #log: Log;
  readonly #reaper: Reaper;
  #fleet: Fleet | undefined;
  #update: RollingUpdate | undefined;
  /** Undefined while a handover is undecided. */
  #directory: Directory | undefined;

  constructor(config: Config, log: Log) {
    checkSocketFolder(config.options.socket_dir);
    this.#config = config;
    this.#log = log;
    this.#reaper = new Reaper(log);
  }

  /** Takes charge of the workers in `state`, as far as keeping them alive. `open` lets sessions at them. */
  async adopt(state: FleetState): Promise<void> {
    const previous = this.#fleet;
    this.#fleet = new Fleet(this.#config, this.#log, this.#reaper, state);
    this.#update = new RollingUpdate(this.#fleet);
    await this.#fleet.refresh();
    previous?.disconnect();
  }

  open(): void {
    this.#directory = this.#fleet;
    void this.#update?.resume();
  }

  /** Another control plane has the workers too, so they outlive this one. Call the result once that is surely over. */
  shareWorkers(): () => void {
    return this.#reaper.spare();
  }

  /** For a control plane with no predecessor. */
  async startAfresh(): Promise<void> {
    await this.adopt({ serverStart: Date.now(), workers: [] });
    if (!(await this.#fleet?.warm())) throw new ConfigError("cannot start the workers that min_workers asks for");
    this.open();
  }

  get isInCharge(): boolean {
    return this.#directory === this.#fleet && this.#fleet?.isRunning === true;
  }

  /** New sessions wait from here until `follow` or `open`. */
  async handOver(): Promise<FleetState> {
    if (this.#fleet === undefined) throw new Error("there are no workers to hand over");
    this.#directory = undefined;
    return this.#fleet.handOver();
  }

  follow(successor: Directory): void {
    this.#directory = successor;
  }

  async updateWorkers(): Promise<void> {
    if (this.isInCharge) await this.#update?.start();
  }

  serve(stream: Duplex, arrival: Arrival): Served {
    return new Relay(stream, arrival, this);
  }

  async place(databaseId: string, waiter: number): Promise<WorkerAddress | undefined> {
    return this.#directory?.place(databaseId, waiter).catch((error) => {
      // A successor that has died is replaced in a moment.
      if (error instanceof PgError || this.#directory === this.#fleet) throw error;
      return undefined;
    });
  }

  abandon(waiter: number): void {
    this.#tell((directory) => directory.abandon(waiter));
  }

  cancel(key: BackendKey): void {
    this.#tell((directory) => directory.cancel(key));
  }

  signal(processId: number, signal: Signal): void {
    this.#tell((directory) => directory.signal(processId, signal));
  }

  async collectMetrics(): Promise<void> {
    if (this.#fleet?.isRunning) await this.#fleet.refresh();
  }

  async close(): Promise<void> {
    if (this.#fleet?.isRunning) await this.#fleet.stop();
  }

  #tell(message: (directory: Directory) => unknown): void {
    const directory = this.#directory ?? this.#fleet;
    if (directory) Promise.resolve(message(directory)).catch(ignore);
  }
}
