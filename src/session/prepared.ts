import type { Row } from "../catalog/live.js";
import { PgError, SqlState } from "../errors.js";
import { watchHoard } from "../heap.js";
import type { Environment, ResultColumn, Statement } from "../sql/index.js";
import type { ValueType } from "../types/index.js";
import type { Command, Request } from "./commands/command.js";

export interface PreparedStatement {
  /** Undefined for text that holds no statement. Of an INSERT of many like rows, it may have the first alone. */
  readonly statement: Statement | undefined;
  /** The text as the client sent it. */
  readonly source: string;
  readonly parameters: readonly ValueType[];
  readonly columns: readonly ResultColumn[] | null;
  readonly fromSql: boolean;
  readonly preparedAt: number;
  executions: number;
  analyze(types: Request["types"]): Promise<Command>;
  /** The last analysis, and all that it depended on. */
  latest?: { readonly environment: Environment; readonly types: readonly ValueType[]; readonly command: Command };
}

/** Parse and PREPARE share these names. */
export class PreparedStatements {
  readonly #byName = new Map<string, PreparedStatement>();

  add(name: string, prepared: PreparedStatement): void {
    if (name !== "" && this.#byName.has(name)) {
      throw new PgError(SqlState.duplicatePreparedStatement, `prepared statement "${name}" already exists`);
    }
    if (name !== "") watchHoard(this.#byName.size, "prepared statements");
    this.#byName.set(name, prepared);
  }

  find(name: string): PreparedStatement | undefined {
    return this.#byName.get(name);
  }

  get(name: string): PreparedStatement {
    const prepared = this.#byName.get(name);
    if (prepared) return prepared;
    const which = name === "" ? "unnamed prepared statement" : `prepared statement "${name}"`;
    throw new PgError(SqlState.invalidSqlStatementName, `${which} does not exist`);
  }

  remove(name: string): void {
    this.#byName.delete(name);
  }

  removeNamed(): void {
    for (const name of this.#byName.keys()) if (name !== "") this.#byName.delete(name);
  }

  entries(): [name: string, prepared: PreparedStatement][] {
    return [...this.#byName];
  }

  /** For `pg_prepared_statements`. */
  rows(): Row[] {
    const named = this.entries().filter(([name]) => name !== "");
    return named.map(([name, { source, preparedAt, parameters, fromSql, executions }]) => ({
      name,
      statement: source,
      prepare_time: new Date(preparedAt),
      parameter_types: parameters.map((type) => type.pg.oid),
      from_sql: fromSql,
      generic_plans: parameters.length === 0 ? executions : 0,
      custom_plans: parameters.length === 0 ? 0 : executions,
    }));
  }
}
