import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { ConfigError, messageOf } from "../config/index.js";
import type { Log } from "../telemetry/index.js";

/** Room for a whole pool of clients that connect at once. */
const BACKLOG = 4096;
/** Finds a client that vanished without a word. Node.js then probes ten times, a second apart. */
const KEEP_ALIVE_MS = 60_000;

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is already in use",
  EACCES: "permission denied",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "the host name is unknown",
};

/** The option that sets a port is also its name. */
export type PortName = "port" | "metrics_port" | "flight_port";

/** A socket that another process listens on, by the `host:port` of its configuration. */
export type InheritedPorts = ReadonlyMap<string, object>;

/** The server's listening sockets. */
export class Ports {
  readonly #open = new Map<PortName, { readonly endpoint: string; readonly server: Server }>();

  constructor(
    private readonly host: string,
    private readonly inherited: InheritedPorts,
    private readonly log: Log,
  ) {}

  /** By `host:port`, as configured. */
  get servers(): Map<string, Server> {
    return new Map(Array.from(this.#open.values(), ({ endpoint, server }) => [endpoint, server]));
  }

  number(name: PortName): number | undefined {
    const address = this.#open.get(name)?.server.address();
    return typeof address === "object" ? address?.port : undefined;
  }

  async listen(name: PortName, port: number, accept: (socket: Socket) => void): Promise<void> {
    const endpoint = `${this.host}:${port}`;
    const server = createServer((socket) => {
      // Set here because the options of createServer do not reach an inherited socket's connections.
      socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
      accept(socket.on("error", () => socket.destroy()));
    });
    try {
      await once(server.listen(this.inherited.get(endpoint) ?? { host: this.host, port }, BACKLOG), "listening");
    } catch (error) {
      const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
      throw new ConfigError(`cannot listen on ${endpoint} (${name}): ${reason}`);
    }
    server.on("error", (error) => this.log.error({ endpoint }, `cannot accept a connection: ${error.message}`));
    this.#open.set(name, { endpoint, server });
  }

  /** Connections that are open stay so. */
  close(): void {
    for (const { server } of this.#open.values()) server.close();
    this.#open.clear();
  }
}
