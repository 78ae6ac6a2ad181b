import type { Socket } from "node:net";
import { endsWithin, windDown } from "../../server/index.js";
import { SessionHost } from "../../server/session-host.js";
import type { Activity } from "../../session/start.js";
import type { Log } from "../../telemetry/index.js";
import type { BackendKey } from "../../wire/index.js";
import { closed, ignore, note, type Remote } from "../link.js";
import type { ControlApi, Report, SessionHello, Signal, WorkerApi, WorkerSettings } from "../protocol.js";
import { Tenancy } from "./tenancy.js";

/** A departing session's last note waits behind whatever its client has yet to read. */
const LAST_NOTES_MS = 30_000;
const LAST_REPORT_MS = 1000;

interface ServiceContext {
  readonly log: Log;
  /** The newest control plane that is connected. */
  control(): Remote<ControlApi> | undefined;
  /** The databases are closed and the sessions gone. */
  onStopped(): void;
}

/** What a worker does for its control plane. */
export class WorkerService implements WorkerApi {
  readonly #settings: WorkerSettings;
  readonly #context: ServiceContext;
  readonly #host: SessionHost;
  readonly #tenancies = new Map<string, Tenancy>();
  readonly #released = new Set<string>();
  /** A link outlives its session while that is being sent off. */
  readonly #links = new Set<Socket>();
  #queries: [seconds: number, failed: boolean][] = [];
  #lastBusy = Date.now();
  #isStopping = false;

  constructor(settings: WorkerSettings, context: ServiceContext) {
    this.#settings = settings;
    this.#context = context;
    this.#host = new SessionHost({
      settings,
      log: context.log,
      onQuery: (seconds, failed) => this.#queries.push([seconds, failed]),
      onDatabasesChanged: () => this.#changed(),
      backends: {
        list: async () => (await context.control()?.activity().catch(ignore)) ?? this.activity(),
        signal: (processId, signal) => {
          // Without the detour, so that a session that ends itself does so before its next statement.
          if (this.#host.find(processId)) this.signal(processId, signal);
          else context.control()?.signal(processId, signal).catch(ignore);
        },
      },
    });
  }

  /** False if the control plane has to look for the database's worker again. */
  serve(link: Socket, { arrival, restore }: SessionHello): boolean {
    const { target } = arrival.login;
    const tenancy = this.#tenancies.get(target.id) ?? new Tenancy(target);
    if (this.#isStopping || this.#released.has(target.id) || tenancy.isGathering) return false;
    this.#tenancies.set(target.id, tenancy);
    link.write(note());
    const session = this.#host.serve(link, arrival, restore);
    tenancy.sessions.set(session, link);
    this.#links.add(link);
    void closed(link).then(() => this.#links.delete(link));
    void session.done.then(() => {
      tenancy.sessions.delete(session);
      this.#lastBusy = Date.now();
    });
    return true;
  }

  check(): Promise<void> {
    return this.#host.pool.check();
  }

  report(): Report {
    const queries = this.#queries;
    this.#queries = [];
    return {
      owned: [...this.#tenancies.keys()],
      released: [...this.#released],
      open: this.#host.pool.openIds.length,
      idleMs: this.#isNeeded ? 0 : Date.now() - this.#lastBusy,
      queries,
    };
  }

  setMemoryBudget(bytes: number): void {
    this.#host.pool.setMemoryBudget(bytes);
  }

  activity(): Promise<readonly Activity[]> {
    return this.#host.list();
  }

  cancel(key: BackendKey): void {
    this.#host.cancel(key);
  }

  signal(processId: number, signal: Signal): void {
    this.#host.find(processId)?.[signal]();
  }

  retire(): boolean {
    if (!this.#isNeeded) this.stop();
    return this.#isStopping;
  }

  async vacate(force: boolean): Promise<boolean> {
    await Promise.all(Array.from(this.#tenancies.values(), (tenancy) => this.#release(tenancy, force)));
    return this.#tenancies.size === 0 && this.retire();
  }

  stop(): void {
    if (this.#isStopping) return;
    this.#isStopping = true;
    void this.#stop().finally(this.#context.onStopped);
  }

  get #isNeeded(): boolean {
    return [...this.#tenancies.values()].some((tenancy) => tenancy.sessions.size > 0 || tenancy.isVolatile);
  }

  async #release(tenancy: Tenancy, force: boolean): Promise<void> {
    const { id } = tenancy.target;
    if (!(await tenancy.evacuate(force))) return;
    await this.#host.pool.close(id);
    if (tenancy.isVolatile) this.#context.log.warn({ database: id }, "the update drops this in-memory database");
    this.#tenancies.delete(id);
    this.#released.add(id);
    await this.#changed();
  }

  async #stop(): Promise<void> {
    const sessions = [...this.#tenancies.values()].flatMap((tenancy) => [...tenancy.sessions.keys()]);
    const all = sessions.map((session) => ({
      drain: () => session.drain(),
      terminate: () => session.terminate(),
      emptied: () => session.done,
    }));
    await windDown(all, this.#settings.shutdownTimeoutMs, this.#context.log);
    await this.#host.close();
    await endsWithin(LAST_NOTES_MS, Promise.all(Array.from(this.#links, closed)));
    await endsWithin(LAST_REPORT_MS, this.#changed());
  }

  async #changed(): Promise<void> {
    await this.#context.control()?.changed().catch(ignore);
  }
}
