import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Endpoint } from "../support/endpoint.js";
import { freePort, startPostgres, startServer, temporaryFolder } from "../support/index.js";

const SERVER = "duckgres-ts";
const POSTGRES = "PostgreSQL";
export const IN_PROCESS = "DuckDB in process";

/** A server that somebody else started. */
class Remote extends Endpoint {
  constructor(url) {
    super();
    this.address = new URL(url);
    this.host = this.address.hostname;
    this.port = Number(this.address.port || 5432);
    this.tls = this.address.searchParams.get("sslmode") !== "disable";
  }

  passwordOf() {
    return decodeURIComponent(this.address.password);
  }

  clientOptions() {
    const user = decodeURIComponent(this.address.username);
    return super.clientOptions(user, decodeURIComponent(this.address.pathname.slice(1)) || user);
  }

  stop() {
    this.closeClients();
  }
}

/** What a benchmark is given. */
export class Bench {
  #prepared = new Map();

  static async start({ scale, runs, urls }) {
    const bench = Object.assign(new Bench(), { scale, runs });
    // Both commit to disk, and PostgreSQL's tables fit in its cache as DuckDB's do.
    const settings = { fsync: "on", shared_buffers: "1GB", max_wal_size: "4GB" };
    [bench.server, bench.postgres] = await Promise.all([
      startServer({ config: { flight_port: await freePort() } }),
      startPostgres({ tls: true, settings }),
    ]);
    /** Every server, by the name that is printed. Each has `connect()`, `clientOptions()` and `url()`. */
    bench.endpoints = new Map([
      [POSTGRES, bench.postgres],
      [SERVER, bench.server],
      ...urls.map((url) => [new URL(url).host, new Remote(url)]),
    ]);
    bench.instance = await DuckDBInstance.create(join(temporaryFolder(), "bench.duckdb"));
    /** A connection to DuckDB with no server in between: the limit. */
    bench.duckdb = await bench.instance.connect();
    return bench;
  }

  async stop() {
    this.duckdb.closeSync();
    this.instance.closeSync();
    await Promise.all([...this.endpoints.values()].map((endpoint) => endpoint.stop()));
  }

  /** Makes a fixture once, however many benchmarks ask for it. */
  once(name, make) {
    if (!this.#prepared.has(name)) this.#prepared.set(name, make());
    return this.#prepared.get(name);
  }

  /** Gives `[name, await make(client, endpoint)]` for each server, with a new `RawClient`. */
  async onEach(make) {
    const entries = [];
    for (const [name, endpoint] of this.endpoints) entries.push([name, await make(await endpoint.connect(), endpoint)]);
    return entries;
  }

  /**
   * Times `[name, work]` pairs in turns, and prints each one's best run against PostgreSQL's. One run does `count` of
   * `unit`. A work is a function, or `{ before, run }` where `before` is not timed. Gives seconds by name.
   */
  async compare(title, { count, unit, target }, works) {
    const best = new Map();
    for (let round = 0; round < this.runs; round++) {
      for (const [name, work] of works) {
        await work.before?.();
        const start = performance.now();
        await (work.run ?? work)();
        best.set(name, Math.min(best.get(name) ?? Infinity, (performance.now() - start) / 1000));
      }
    }
    console.log(`\n${title}${target ? ` (target: ${target})` : ""}`);
    for (const [name, seconds] of best) {
      const rate = `${Math.round(count / seconds).toLocaleString("en")} ${unit}/s`;
      const ratio = best.has(POSTGRES) ? `${(best.get(POSTGRES) / seconds).toFixed(2)}x PostgreSQL's rate` : "";
      console.log(`  ${name.padEnd(24)}${`${seconds.toFixed(3)} s`.padStart(10)}${rate.padStart(22)}   ${ratio}`);
    }
    return best;
  }

  /** Prints by how much the server's resident memory, with its workers', grows at most during `work`. */
  async watchMemory(title, target, work) {
    const before = residentMegabytes(this.server.pid);
    let peak = before;
    const timer = setInterval(() => {
      peak = Math.max(peak, residentMegabytes(this.server.pid));
    }, 100);
    await work().finally(() => clearInterval(timer));
    console.log(
      `\n${title} (target: ${target})\n  memory grew by ${Math.round(peak - before)} MB, from ${Math.round(before)} MB`,
    );
  }
}

function residentMegabytes(pid) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" });
  const processes = table
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  return processes.reduce(
    (sum, [id, parent, kilobytes]) => sum + (id === pid || parent === pid ? kilobytes / 1024 : 0),
    0,
  );
}
