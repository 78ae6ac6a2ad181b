import type { Config } from "../config/index.js";
import { type Backend, type Ports, Server } from "../server/index.js";
import { type Log, recordQuery } from "../telemetry/index.js";

/** A server that is ready to start, with its sessions either in this process or in workers. */
export interface Mode {
  readonly server: Server;
  /** Resolves when another process has taken this one's place. */
  readonly replaced?: Promise<string>;
  start(): Promise<Ports>;
  updateWorkers(): void;
  stop(): Promise<void>;
}

async function prepareServer(config: Config, backend: Backend, log: Log): Promise<Server> {
  const server = await Server.prepare(config, backend, log);
  if (config.options.flight_port > 0) {
    const { FlightIngress } = await import("../flight/index.js");
    server.add("flight_port", new FlightIngress(server.context, backend));
  }
  return server;
}

async function standalone(config: Config, log: Log): Promise<Mode> {
  const { SessionHost } = await import("../server/session-host.js");
  const settings = { engine: config.engine, idleTimeoutMs: config.options.idle_timeout, serverStart: Date.now() };
  const server = await prepareServer(config, new SessionHost({ settings, log, onQuery: recordQuery }), log);
  return {
    server,
    start: () => server.listen(),
    updateWorkers: () => log.warn("SIGUSR2 is ignored: only mode control-plane has workers"),
    stop: () => server.stop(),
  };
}

async function controlPlane(config: Config, log: Log): Promise<Mode> {
  const { ControlPlane, Succession } = await import("../control/index.js");
  const plane = new ControlPlane(config, log);
  const server = await prepareServer(config, plane, log);
  const succession = new Succession(server, plane);
  return {
    server,
    replaced: succession.replaced.then(() => "handover"),
    start: () => succession.start(),
    updateWorkers: () => void plane.updateWorkers(),
    stop: async () => {
      succession.stop();
      await server.stop();
    },
  };
}

export const MODES = { standalone, "control-plane": controlPlane };
