import { randomUUID } from "node:crypto";
import { mkdir, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import type { DatabaseTarget, EngineConfig } from "../config/model.js";
import { attachLake, LAKE_CATALOG } from "../lake/attach.js";
import { guardMacros } from "../lake/macro-guard.js";
import { guardPlaceholders } from "../lake/placeholder-guard.js";
import { guardRenames } from "../lake/rename-guard.js";
import { keepS3SecretFresh } from "../lake/secrets.js";
import { quoteText } from "../quote.js";
import { Connection, connectionClosed } from "./connection.js";
import { instanceFolders, removeIfUnfinished, removeOldSpills } from "./database-files.js";
import { invalidatesDatabase, toPgError } from "./engine-error.js";
import { extensionSettings, loadExtensions } from "./extensions.js";
import { checkFormat } from "./format.js";
import { Inspector } from "./inspector.js";
import { lockDown } from "./lockdown.js";
import { collectAll } from "./native-memory.js";
import type { ScriptHost } from "./script-host.js";

/** Not the user's name, which DuckDB would find ambiguous beside a schema of the same name. */
export const DATABASE_CATALOG = "duckgres_db";

/** Of every connection, whatever the machine's. */
export const INITIAL_TIME_ZONE = "UTC";

/** Lets a new session answer its first query before the next one's connection is made. */
const SPARE_DELAY_MS = 5;

/** DuckDB's default for new files is a format of 2024, without the newer types and compression. */
const STORAGE_VERSION = "v1.5.0";

/** One DuckDB instance, shared by its sessions. The object lives as long as the instance, so it can key a WeakMap. */
export interface Database {
  readonly target: DatabaseTarget;
  readonly config: EngineConfig;
  readonly inspector: Inspector;
  readonly kind: "duckdb" | "lake";
  /** DuckDB's name for the catalog where unqualified tables and the hidden schema are. */
  readonly catalog: string;
  /** A connection for the server's own work. It does not keep the database open, and closes with it. */
  connect(): Promise<Connection>;
  /** `work` runs after the sessions have ended and before the last checkpoint. */
  beforeClose(work: () => Promise<void>): void;
}

export interface InstanceOptions<Context> {
  readonly scripts: ScriptHost<Context>;
  readonly config: EngineConfig;
  readonly memoryLimit: number;
  onInvalidated(): void;
  warn(error: Error, message: string): void;
}

/**
 * The instance is opened in memory and the file attached to it. That way scripts exist before the write-ahead log,
 * which can name them, is replayed; and DETACH frees the file at once, where closing waits for the garbage collector.
 */
export class Instance<Context> implements Database {
  readonly config: EngineConfig;
  readonly inspector: Inspector;
  readonly kind: Database["kind"];
  readonly catalog: string;
  readonly #scripts: ScriptHost<Context>;
  readonly #connections = new Set<Connection<Context>>();
  /** With what to call when each closes. */
  readonly #sessions = new Map<Connection, () => void>();
  readonly #beforeClose: (() => Promise<void>)[] = [];
  readonly #connecting = new Set<Promise<unknown>>();
  #spare: Promise<Connection<Context> | undefined> | undefined;
  #closed = false;
  #sessionSetup = "SET errors_as_json = true";

  private constructor(
    readonly target: DatabaseTarget,
    private readonly native: DuckDBInstance,
    private readonly spillFolder: string,
    private readonly options: InstanceOptions<Context>,
  ) {
    this.config = options.config;
    this.inspector = new Inspector(this, options.scripts.scripts);
    this.#scripts = options.scripts;
    this.kind = target.lake ? "lake" : "duckdb";
    this.catalog = target.lake ? LAKE_CATALOG : DATABASE_CATALOG;
  }

  static async open<Context>(target: DatabaseTarget, options: InstanceOptions<Context>): Promise<Instance<Context>> {
    const { config } = options;
    const { spill: spillFolder, secrets } = instanceFolders(target, config.dataDir);
    await mkdir(dirname(spillFolder), { recursive: true, mode: 0o700 });
    const native = await DuckDBInstance.create(":memory:", {
      threads: String(config.threads),
      memory_limit: `${options.memoryLimit}B`,
      // A row group is compressed as soon as it is full, while COPY reads the next. By default five wait for each other.
      write_buffer_row_group_count: "1",
      temp_directory: spillFolder,
      secret_directory: secrets,
      ...extensionSettings(config),
    });
    const instance = new Instance(target, native, spillFolder, options);
    try {
      await instance.#start();
      return instance;
    } catch (error) {
      await instance.#shutDown(false);
      throw toPgError(error);
    }
  }

  /** A session's connection. The next one is set up ahead, so that its login need not wait for that. */
  async connectSession(onClose: () => void): Promise<Connection<Context>> {
    const spare = this.#spare;
    this.#spare = undefined;
    const connection = (await spare) ?? (await this.connect());
    if (this.#closed) throw connectionClosed();
    this.#sessions.set(connection, onClose);
    setTimeout(() => {
      this.#spare ??= this.connect().catch(() => undefined);
    }, SPARE_DELAY_MS).unref();
    return connection;
  }

  connect(): Promise<Connection<Context>> {
    return this.#withNative(async (native) => {
      const connection: Connection<Context> = new Connection(this, native, {
        scratchPath: join(this.spillFolder, randomUUID()),
        disconnect: () => this.#scripts.disconnect(native),
        closed: () => {
          this.#connections.delete(connection);
          const onClose = this.#sessions.get(connection);
          this.#sessions.delete(connection);
          onClose?.();
        },
        invalidated: this.options.onInvalidated,
      });
      this.#connections.add(connection);
      this.#scripts.setCaller(native, connection);
      if (this.target.lake) {
        connection.addGuard(guardRenames());
        connection.addGuard(guardPlaceholders);
        connection.addGuard(guardMacros(() => currentSchema(native)));
      }
      return connection;
    }).then(async (connection) => {
      await connection.run(this.#sessionSetup).catch(async (error) => {
        await connection.close();
        throw error;
      });
      return connection;
    });
  }

  /** Runs a short statement of the server's own, without waiting for admission. */
  administer(sql: string): Promise<void> {
    return this.#withNative(async (native) => {
      await native.run(sql).finally(() => this.#scripts.disconnect(native));
    }).catch((error) => {
      if (invalidatesDatabase(error)) this.options.onInvalidated();
      throw error;
    });
  }

  /** Ends every connection, checkpoints and frees the file. */
  async close(): Promise<void> {
    try {
      await Promise.all([...this.#sessions.keys()].map((connection) => connection.close()));
      for (const work of this.#beforeClose) await work();
    } finally {
      await this.#shutDown(true);
    }
  }

  beforeClose(work: () => Promise<void>): void {
    this.#beforeClose.push(work);
  }

  async #start(): Promise<void> {
    await this.#scripts.register(this.native, this.kind === "lake");

    const { file, name, lake } = this.target;
    const connection = await this.connect();
    await loadExtensions(connection, this.config, this.target);
    if (file) await removeIfUnfinished(file);
    // Naming a version would upgrade a file that exists, which the program that wrote it could then not read.
    const existing = file !== undefined && (await stat(file).catch(() => undefined));
    const options = existing ? "" : `, STORAGE_VERSION '${STORAGE_VERSION}'`;
    await connection.run(`ATTACH ${quoteText(file ?? ":memory:")} AS ${DATABASE_CATALOG} (TYPE duckdb${options})`);
    if (file) await removeOldSpills(file, this.spillFolder);
    await connection.run(`USE ${DATABASE_CATALOG}`);
    await checkFormat(connection, name);
    if (lake) await attachLake(connection, lake, name);
    await lockDown(connection, this.target);
    if (lake?.s3) keepS3SecretFresh(this, lake.s3, this.options.warn);
    await connection.close();
    this.#sessionSetup += `; SET TimeZone = ${quoteText(INITIAL_TIME_ZONE)}; USE ${this.catalog}`;
  }

  /** The client library would use freed memory if the instance closed while it connects. */
  #withNative<T>(work: (native: DuckDBConnection) => Promise<T>): Promise<T> {
    if (this.#closed) return Promise.reject(connectionClosed());
    const working: Promise<T> = this.#scripts
      .connect(this.native)
      .then(work)
      .catch((error): never => {
        throw toPgError(error);
      })
      .finally(() => this.#connecting.delete(working));
    this.#connecting.add(working);
    return working;
  }

  async #shutDown(checkpoint: boolean): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#connecting);
    await Promise.all([...this.#connections].map((connection) => connection.close()));
    const closer = await this.#scripts.connect(this.native);
    const failures: unknown[] = [];
    // DETACH checkpoints too, but does not say if that fails.
    for (const sql of [
      `DETACH DATABASE IF EXISTS ${LAKE_CATALOG}`,
      ...(checkpoint ? [`CHECKPOINT ${DATABASE_CATALOG}`] : []),
      `DETACH DATABASE IF EXISTS ${DATABASE_CATALOG}`,
    ]) {
      await closer.run(sql).catch((error) => failures.push(error));
    }
    this.#scripts.disconnect(closer);
    this.native.closeSync();
    // The file is still attached then, and closes only with the last handle to any of the instance's results.
    if (failures.length > 0) collectAll();
    await rm(this.spillFolder, { recursive: true, force: true });
    if (checkpoint && failures.length > 0) throw toPgError(failures[0]);
  }
}

/** For a guard, which runs while the connection's queue is waiting for it. */
async function currentSchema(native: DuckDBConnection): Promise<string[]> {
  const reader = await native.runAndReadAll("SELECT system.main.current_database(), system.main.current_schema()");
  return reader.getRows().flat().map(String);
}
