import { T } from "../types/index.js";
import type { Connection } from "./connection.js";
import type { Database } from "./database.js";
import { translate } from "./engine-error.js";

interface Named {
  readonly name: string;
}

/** Answers questions about SQL on a connection of its own, so that no session's transaction or stream is disturbed. */
export class Inspector {
  readonly #scriptNames: ReadonlySet<string>;
  #tableFunctions: ReadonlySet<string> | undefined;
  #connection: Promise<Connection> | undefined;

  constructor(
    private readonly database: Pick<Database, "connect" | "target">,
    { scripts, tables }: { readonly scripts: readonly Named[]; readonly tables: readonly Named[] },
  ) {
    this.#scriptNames = new Set([...scripts, ...tables].map(({ name }) => name.toLowerCase()));
  }

  isScript(name: string): boolean {
    return this.#scriptNames.has(name);
  }

  /** Whether DuckDB or a loaded extension has a table function or table macro of that name, in lower case. */
  async isBuiltInTableFunction(name: string): Promise<boolean> {
    // A superuser can load more of them at any time.
    if (!this.#tableFunctions || !this.database.target.sandboxed) {
      const rows = await this.#ask(`SELECT function_name FROM system.main.duckdb_functions()
        WHERE database_name = 'system' AND function_type IN ('table', 'table_macro')`);
      this.#tableFunctions = new Set(rows.map(([found]) => String(found).toLowerCase()));
    }
    return this.#tableFunctions.has(name);
  }

  /** DuckDB's tree of a SELECT, or its error, as JSON. Unlike preparing, this expands no PRAGMA and opens no file. */
  async syntaxTree(sql: string): Promise<string> {
    const serialize = "SELECT system.main.json_serialize_sql($1::VARCHAR, skip_default := true, skip_null := true)";
    const [row] = await this.#ask(serialize, sql);
    return String(row?.[0]);
  }

  async checkSyntax(sql: string): Promise<void> {
    // Anything but a SELECT gives another kind of error.
    const answer = await this.syntaxTree(sql);
    if (!answer.startsWith('{"error":true')) return;
    const { error_type, error_message, position } = JSON.parse(answer);
    if (error_type !== "parser") return;
    throw translate({ kind: "Parser", message: error_message, position: position && Number(position) });
  }

  async #ask(sql: string, ...texts: string[]) {
    this.#connection ??= this.database.connect();
    return (await this.#connection).rows(
      sql,
      texts.map((datum) => ({ datum, type: T.text })),
    );
  }
}
