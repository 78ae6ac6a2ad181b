import type { Snapshot } from "../catalog/model.js";
import { type Connection, INITIAL_TIME_ZONE } from "../engine/index.js";
import { quoteName, quoteText } from "../quote.js";
import { duckDbTimeZone } from "../types/index.js";
import type { EffectiveSettings } from "./settings/settings.js";

const FOLLOWED = new Set(["timezone", "search_path", "schema"]);

/** The settings of a session's DuckDB connection: the two that follow the session's own, and the rest. */
export class EngineSettings {
  /** USE has made another database the default, so unqualified names mean what DuckDB says. */
  elsewhere = false;
  #timeZone: string | undefined = INITIAL_TIME_ZONE;
  #searchPath: string;
  #applied: readonly [EffectiveSettings, Snapshot] | undefined;
  #values = new Map<string, string>();
  #initial: ReadonlyMap<string, string> | undefined;

  constructor(private readonly connection: Connection) {
    this.#searchPath = this.#path([]);
  }

  /** Costs nothing unless something has changed. */
  async apply(settings: EffectiveSettings, snapshot: Snapshot): Promise<void> {
    if (this.#applied?.[0] === settings && this.#applied[1] === snapshot) return;
    const timeZone = duckDbTimeZone(settings.format.timeZone);
    if (timeZone !== this.#timeZone) await this.connection.run(`SET TimeZone = ${quoteText(timeZone)}`);
    this.#timeZone = timeZone;
    const path = this.#path(settings.searchPath.filter((name) => !name.startsWith("pg_") && snapshot.schema(name)));
    if (path !== this.#searchPath && !this.elsewhere) await this.connection.run(`SET search_path = ${quoteText(path)}`);
    this.#searchPath = path;
    // Scripts that read these are folded into DuckDB's plans.
    this.connection.forgetPlans();
    this.#applied = [settings, snapshot];
  }

  /** Before one of DuckDB's own SET statements. */
  async aboutToChange(): Promise<void> {
    this.#initial ??= await this.#read();
  }

  get changed(): boolean {
    return this.#initial !== undefined;
  }

  /** Undoes the session's own SET, SET VARIABLE and USE statements. */
  async reset(): Promise<void> {
    const initial = this.#initial;
    if (!initial) return;
    const settings = [...(await this.#read())].filter(([name, value]) => initial.get(name) !== value);
    const variables = await this.connection.rows("SELECT name FROM duckdb_variables()");
    const statements = [
      ...settings.flatMap(([name]) => (FOLLOWED.has(name) ? [] : `RESET SESSION ${quoteName(name)}`)),
      ...variables.map(([name]) => `RESET VARIABLE ${quoteName(String(name))}`),
    ];
    // A setting of the whole database is refused, and stays.
    for (const sql of statements) await this.connection.run(sql).catch(() => {});
    this.#initial = this.#timeZone = undefined;
    this.undoUse();
  }

  /** Makes the next `apply` set the search path, even if the session's is the same as before. */
  undoUse(): void {
    this.#applied = undefined;
    this.#searchPath = "";
    this.elsewhere = false;
  }

  /** After one of DuckDB's own SET statements. Gives the schema that USE chose in the session's database, if it did. */
  async changedByUser(): Promise<string | undefined> {
    const [[catalog, schema] = []] = await this.connection.rows(
      "SELECT system.main.current_database(), system.main.current_schema()",
    );
    const returned = this.elsewhere && catalog === this.connection.database.catalog;
    this.elsewhere = catalog !== this.connection.database.catalog;
    if (returned) this.undoUse();
    const name = schema === "main" ? "public" : String(schema);
    return this.elsewhere || `${this.#searchPath},`.startsWith(`${this.#path([name])},`) ? undefined : name;
  }

  /** Reads DuckDB's own settings, for `get`. */
  async load(): Promise<void> {
    this.#values = await this.#read();
  }

  get(name: string): string | undefined {
    return this.#values.get(name);
  }

  async #read(): Promise<Map<string, string>> {
    const rows = await this.connection.rows("SELECT lower(name), coalesce(value, '') FROM duckdb_settings()");
    return new Map(rows.map(([name, value]) => [String(name), String(value)]));
  }

  #path(schemas: readonly string[]): string {
    const catalog = quoteName(this.connection.database.catalog);
    const stored = (schemas.length > 0 ? schemas : ["public"]).map((name) => (name === "public" ? "main" : name));
    return stored.map((name) => `${catalog}.${quoteName(name)}`).join(",");
  }
}
