import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { type Caller, defineScripts, type Scripts } from "./scripts.js";

/** DuckDB's own connections while it opens a file, such as the one that replays the log, get ids below this. */
const FIRST_ID = 32;

/**
 * The scripts of any number of instances. Each definition holds two handles that libuv visits whenever any call into
 * DuckDB returns, so with a set for each of 50 databases a trivial query would take over 10 ms.
 *
 * A script learns only the id of the calling connection, and each instance counts its own. So connections are made
 * here, where no two get the same id.
 */
export class ScriptHost<Context> {
  readonly #callers = new Map<number, Caller<Context> | undefined>();
  #definitions: ReturnType<typeof defineScripts> | undefined;

  /** With `serves` "one", the definitions end with the one instance that gets them. */
  constructor(
    readonly scripts: Scripts<Context>,
    private readonly serves: "one" | "many",
  ) {}

  async register(instance: DuckDBInstance): Promise<void> {
    const registrar = await instance.connect();
    this.#definitions ??= defineScripts(this.scripts, (id) => this.#callers.get(id));
    const { scalars, tables } = this.#definitions;
    for (const definition of scalars) registrar.registerScalarFunction(definition);
    for (const definition of tables) registrar.registerTableFunction(definition);
    registrar.disconnectSync();
    if (this.serves === "one") for (const definition of [...scalars, ...tables]) definition.destroySync();
  }

  /** Its statements can call scripts once it has a caller. It must end by `disconnect`. */
  async connect(instance: DuckDBInstance): Promise<DuckDBConnection> {
    for (;;) {
      const connection = await instance.connect();
      const id = idOf(connection);
      if (id >= FIRST_ID && !this.#callers.has(id)) {
        this.#callers.set(id, undefined);
        return connection;
      }
      connection.disconnectSync();
    }
  }

  setCaller(connection: DuckDBConnection, caller: Caller<Context>): void {
    this.#callers.set(idOf(connection), caller);
  }

  disconnect(connection: DuckDBConnection): void {
    const id = idOf(connection);
    connection.disconnectSync();
    this.#callers.delete(id);
  }
}

function idOf(connection: DuckDBConnection): number {
  return connection.clientContext.connectionId;
}
