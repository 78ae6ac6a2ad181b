import { accessSync, constants, mkdirSync } from "node:fs";
import { type Config, ConfigError, messageOf } from "../config/index.js";
import { type Log, metrics } from "../telemetry/index.js";
import type { Backend } from "./backend.js";
import { ensureCertificate, readCertificate } from "./certificate.js";
import { Gate } from "./gate.js";
import { loadIdentity } from "./identity.js";
import type { Ingress, IngressContext } from "./ingress.js";
import { type InheritedPorts, type PortName, Ports } from "./ports.js";
import { PostgresIngress } from "./postgres-ingress.js";
import { serveStatus } from "./status.js";
import { windDown } from "./wind-down.js";

/** The front of the server in every mode: its ports, who gets through them, and how it stops. */
export class Server {
  readonly context: IngressContext;
  readonly #backend: Backend;
  readonly #ingresses = new Map<PortName, Ingress>();
  #ports: Ports | undefined;
  #isStopping = false;

  private constructor(context: IngressContext, backend: Backend) {
    this.context = context;
    this.#backend = backend;
    this.add("port", new PostgresIngress(context, backend));
  }

  /** Does all that can fail for a wrong configuration, short of taking the ports. */
  static async prepare(config: Config, backend: Backend, log: Log): Promise<Server> {
    ensureDataDir(config.options.data_dir);
    const identity = await loadIdentity(config, await ensureCertificate(config, log));
    return new Server({ config, gate: new Gate(config.options, identity, log), log }, backend);
  }

  get isStopping(): boolean {
    return this.#isStopping;
  }

  add(port: PortName, ingress: Ingress): void {
    this.#ingresses.set(port, ingress);
  }

  async listen(inherited: InheritedPorts = new Map()): Promise<Ports> {
    const { config, log } = this.context;
    const { host, options } = config;
    const ports = new Ports(host, inherited, log);
    this.#ports = ports;
    for (const [name, ingress] of this.#ingresses) {
      await ports.listen(name, options[name], (socket) => ingress.accept(socket));
    }
    if (options.metrics_port > 0) {
      const status = { isReady: () => !this.isStopping, collectMetrics: () => this.#collectMetrics() };
      await ports.listen("metrics_port", options.metrics_port, serveStatus(status));
    }
    return ports;
  }

  /** Takes the users, grants and certificate of `config`; all of them or, if this rejects, none. */
  async reload(config: Config): Promise<void> {
    this.context.gate.identity = await loadIdentity(config, await readCertificate(config));
    for (const ingress of this.#ingresses.values()) ingress.reloaded();
  }

  /** Resolves once every client has left. */
  async emptied(): Promise<void> {
    await Promise.all(Array.from(this.#ingresses.values(), (ingress) => ingress.emptied()));
  }

  /** The ports stay open meanwhile, to take cancel requests and to tell new clients why not. */
  async stop(): Promise<void> {
    const { config, log } = this.context;
    this.#isStopping = true;
    await windDown([...this.#ingresses.values()], config.options.shutdown_timeout, log);
    await this.#backend.close();
    this.#ports?.close();
  }

  async #collectMetrics(): Promise<void> {
    metrics.rateLimitedIps.set(this.context.gate.bans.list.length);
    await this.#backend.collectMetrics?.();
  }
}

function ensureDataDir(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    throw new ConfigError(`cannot use data_dir ${folder}: ${messageOf(error)}`);
  }
}
