import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { type Caller, type Definitions, defineScripts, type Scripts } from "./scripts.js";

/** DuckDB's own connections while it opens a file, such as the one that replays the log, get ids below this. */
const FIRST_ID = 32;

interface Known<Context> {
  readonly instance: DuckDBInstance;
  caller?: Caller<Context>;
}

/**
 * The scripts of any number of instances. Each definition holds two handles that libuv visits whenever any call into
 * DuckDB returns, so with a set for each of 50 databases a trivial query would take over 10 ms.
 *
 * A script learns only the id of the calling connection, and each instance counts its own. So connections are made
 * here, where no two get the same id.
 */
export class ScriptHost<Context> {
  readonly #known = new Map<number, Known<Context>>();
  readonly #personalScripts: Scripts<Context>;
  #impersonal: Definitions | undefined;
  #personal: Definitions | undefined;

  constructor(readonly scripts: Scripts<Context>) {
    this.#personalScripts = { scripts: scripts.scripts.filter((script) => !script.impersonal), tables: scripts.tables };
  }

  /**
   * `makesConnections` is for an instance with connections that are not made here, as DuckLake's. Their ids can be those
   * of another database's sessions, so it gets definitions of its own for all that could tell or do anything of theirs.
   */
  async register(instance: DuckDBInstance, makesConnections: boolean): Promise<void> {
    const registrar = await instance.connect();
    const anyCaller = (id: number) => this.#known.get(id)?.caller;
    const ownCaller = (id: number) => (this.#known.get(id)?.instance === instance ? anyCaller(id) : undefined);
    const scripts = this.scripts.scripts.filter((script) => script.impersonal);
    this.#impersonal ??= defineScripts({ scripts, tables: [] }, anyCaller);
    this.#impersonal.register(registrar);
    if (makesConnections) {
      const own = defineScripts(this.#personalScripts, ownCaller);
      own.register(registrar);
      own.release();
    } else {
      this.#personal ??= defineScripts(this.#personalScripts, anyCaller);
      this.#personal.register(registrar);
    }
    registrar.disconnectSync();
  }

  /** Its statements can call scripts once it has a caller. It must end by `disconnect`. */
  async connect(instance: DuckDBInstance): Promise<DuckDBConnection> {
    for (;;) {
      const connection = await instance.connect();
      const id = idOf(connection);
      if (id >= FIRST_ID && !this.#known.has(id)) {
        this.#known.set(id, { instance });
        return connection;
      }
      connection.disconnectSync();
    }
  }

  setCaller(connection: DuckDBConnection, caller: Caller<Context>): void {
    const known = this.#known.get(idOf(connection));
    if (known) known.caller = caller;
  }

  disconnect(connection: DuckDBConnection): void {
    const id = idOf(connection);
    connection.disconnectSync();
    this.#known.delete(id);
  }
}

function idOf(connection: DuckDBConnection): number {
  return connection.clientContext.connectionId;
}
