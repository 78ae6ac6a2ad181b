import { once } from "node:events";
import { createServer, type Server as Listener, type Socket } from "node:net";
import { ConfigError, messageOf } from "../config/index.js";
import { endsWithin, type Ports, type Server } from "../server/index.js";
import type { ControlPlane } from "./control-plane.js";
import { descriptorReceiver, descriptorSender, type Handle } from "./descriptors.js";
import { closed, ignore, listenPrivately, openRpc, type Remote } from "./link.js";
import { type Directory, type FleetState, PROTOCOL_VERSION, type PredecessorApi } from "./protocol.js";
import { announceMainProcess } from "./systemd.js";

/** How long each side waits for the other. Logins wait too, so the new process is fully loaded before it asks. */
const PATIENCE_MS = 10_000;

/** What a successor was given, for taking it back. */
interface Handed {
  readonly pid: number;
  readonly fleet: Promise<FleetState>;
  stopSharing(): void;
}

/** One control plane's place in a line of them: it may take over from an older one, and give way to a newer. */
export class Succession {
  /** Resolves when a newer control plane serves, and this one's clients have left or had their time. */
  readonly replaced: Promise<void>;
  readonly #server: Server;
  readonly #plane: ControlPlane;
  #onReplaced = () => {};
  #ports: Ports | undefined;
  #listener: Listener | undefined;
  #predecessor: { readonly api: Remote<PredecessorApi>; readonly gone: Promise<void> } | undefined;

  constructor(server: Server, plane: ControlPlane) {
    this.#server = server;
    this.#plane = plane;
    this.replaced = new Promise((resolve) => {
      this.#onReplaced = resolve;
    });
  }

  /** Starts serving, on the ports and workers of the control plane at `handover_socket` if there is one. */
  async start(): Promise<Ports> {
    const { config, log } = this.#server.context;
    const path = config.options.handover_socket;
    this.#ports = path === undefined ? undefined : await this.#takeOver(path);
    if (this.#ports === undefined) {
      await this.#plane.startAfresh();
      this.#ports = await this.#server.listen();
      await announceMainProcess(process.pid, log);
    }
    await this.#awaitSuccessor();
    return this.#ports;
  }

  stop(): void {
    this.#listener?.close();
    this.#predecessor?.api.stopping().catch(ignore);
  }

  async #takeOver(path: string): Promise<Ports | undefined> {
    const { config, gate, log } = this.#server.context;
    const { socket, handles } = descriptorReceiver();
    try {
      await once(socket.connect(path), "connect");
    } catch (error) {
      if (["ENOENT", "ECONNREFUSED"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
      throw new ConfigError(`cannot connect to ${path} (handover_socket): ${messageOf(error)}`);
    }
    const api = openRpc<PredecessorApi>(socket, this.#plane);
    const stopSharing = this.#plane.shareWorkers();
    const timer = setTimeout(() => socket.destroy(), 2 * PATIENCE_MS);
    try {
      const estate = await api.takeOver({
        version: PROTOCOL_VERSION,
        pid: process.pid,
        dataDir: config.options.data_dir,
      });
      gate.bans.add(estate.bans);
      await this.#plane.adopt(estate.fleet);
      const ports = await this.#server.listen(
        new Map(handles.map((handle, at) => [estate.endpoints[at] ?? "", handle])),
      );
      closeUnused(handles, estate.endpoints, ports);
      await api.confirm();
      this.#plane.open();
      this.#predecessor = { api, gone: closed(socket).then(stopSharing) };
      log.info("took over from the previous control plane");
      return ports;
    } catch (error) {
      throw new ConfigError(`cannot take over from the control plane at ${path}: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  async #awaitSuccessor(): Promise<void> {
    const path = this.#server.context.config.options.handover_socket;
    if (path === undefined) return;
    this.#listener = createServer({ pauseOnConnect: true }, (accepted) => this.#meet(accepted));
    await listenPrivately(this.#listener, path, "handover_socket");
  }

  #meet(accepted: Socket): void {
    const { config, gate, log } = this.#server.context;
    const { socket, send } = descriptorSender(accepted);
    const timer = setTimeout(() => socket.destroy(), PATIENCE_MS);
    let handed: Handed | undefined;
    let isStopping = false;
    const successor: Remote<Directory> = openRpc(socket, {
      takeOver: async ({ version, pid, dataDir }) => {
        if (version !== PROTOCOL_VERSION) throw new Error("its release is too different; stop it and start again");
        if (dataDir !== config.options.data_dir) throw new Error(`its data_dir is ${config.options.data_dir}`);
        if (this.#server.isStopping) throw new Error("it is shutting down");
        if (!this.#plane.isInCharge) throw new Error("it is already handing over");
        log.info({ successor: pid }, "handing over");
        handed = { pid, stopSharing: this.#plane.shareWorkers(), fleet: this.#plane.handOver() };
        const fleet = await handed.fleet;
        const servers = this.#ports?.servers ?? new Map();
        for (const server of servers.values()) send(server);
        return { endpoints: [...servers.keys()], fleet, bans: gate.bans.list };
      },
      confirm: async () => {
        if (handed === undefined) throw new Error("nothing was handed over");
        clearTimeout(timer);
        this.#giveWay(successor);
        await announceMainProcess(handed.pid, log);
        // Later than the answer, which must not be lost to this process's exit.
        setImmediate(() => this.#drain(socket));
      },
      stopping: () => {
        isStopping = true;
      },
    } satisfies PredecessorApi);
    void closed(socket).then(async () => {
      clearTimeout(timer);
      if (isStopping) this.#onReplaced();
      else if (handed) await this.#takeBack(handed);
    });
  }

  #giveWay(successor: Directory): void {
    this.#plane.follow(successor);
    this.#ports?.close();
    this.#ports = undefined;
    this.#listener?.close();
    this.#server.context.log.info("handed over; waiting for this process's clients to leave");
  }

  async #drain(successor: Socket): Promise<void> {
    // An older control plane reaches the workers through this one, so it has to go first.
    const emptied = Promise.all([this.#server.emptied(), this.#predecessor?.gone]);
    await endsWithin(this.#server.context.config.options.handover_drain_timeout, emptied);
    if (!successor.destroyed) this.#onReplaced();
  }

  async #takeBack({ fleet, stopSharing }: Handed): Promise<void> {
    const { log } = this.#server.context;
    try {
      // The ports first: if a still newer process has them, the workers are its too, and must be left alone.
      const isRetaking = this.#ports === undefined && !this.#server.isStopping;
      if (isRetaking) this.#ports = await this.#server.listen();
      await this.#plane.adopt(await fleet);
      this.#plane.open();
      stopSharing();
      if (isRetaking) await this.#awaitSuccessor();
      log.warn("the new control plane is gone; this one goes on serving");
    } catch (error) {
      log.error(`the new control plane is gone, and this one cannot take its place: ${messageOf(error)}`);
      this.#onReplaced();
    }
  }
}

/** A port that the new configuration drops must refuse connections, not hold them unanswered. */
function closeUnused(handles: readonly Handle[], endpoints: readonly string[], ports: Ports): void {
  for (const [at, handle] of handles.entries()) if (!ports.servers.has(endpoints[at] ?? "")) handle.close();
}
