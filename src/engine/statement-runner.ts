import type {
  DuckDBConnection,
  DuckDBMaterializedResult,
  DuckDBPreparedStatement,
  DuckDBResult,
} from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../errors.js";
import { bindDatum } from "../types/index.js";
import { EngineError, toPgError } from "./engine-error.js";
import type { Request } from "./guard.js";
import { tokensOf } from "./tokens.js";

const MAX_STATEMENTS = 128;
const MAX_TOTAL_LENGTH = 1024 * 1024;

/**
 * DuckDB builds a table's statistics into a prepared plan, and plans again at each execution only if the statement
 * has a parameter. Without one, `WHERE a > 100` goes on finding nothing after 500 is inserted. So such a statement is
 * never prepared: it runs in one call, or, as only prepared statements stream, as the parameter of this one.
 */
const ANY_QUERY = "FROM system.main.query($query_text)";
const NOT_ONE_QUERY = /^Expected a single SELECT statement|^PIVOT statements without explicit IN|^syntax error/;

interface Entry {
  /** Undefined for a statement that uses none of its values. */
  readonly prepared: DuckDBPreparedStatement | undefined;
  /** For each of DuckDB's parameters, the index of its value. */
  readonly valueIndexes: readonly number[];
}

/** Runs SQL on one connection, with a cache of prepared statements. Calls must not overlap. */
export class StatementRunner {
  readonly #entries = new LRUCache<string, Entry>({
    max: MAX_STATEMENTS,
    maxSize: MAX_TOTAL_LENGTH,
    // A longer statement displaces all the others, but must be held: eviction is what destroys it.
    sizeCalculation: (_, sql) => Math.min(sql.length + 1, MAX_TOTAL_LENGTH),
    dispose: ({ prepared }) => prepared?.destroySync(),
  });
  #anyQuery: DuckDBPreparedStatement | undefined;
  #stale = false;

  constructor(private readonly connection: DuckDBConnection) {}

  async run(request: Request): Promise<DuckDBMaterializedResult> {
    const prepared = request.values?.length ? await this.#bound(request) : undefined;
    return prepared ? prepared.run() : this.connection.run(request.sql);
  }

  /** Anything but a query gives its whole result. */
  async stream(request: Request): Promise<DuckDBResult> {
    const prepared = request.values?.length ? await this.#bound(request) : undefined;
    if (prepared) return prepared.stream();
    this.#anyQuery ??= await this.connection.prepare(ANY_QUERY);
    this.#anyQuery.bindVarchar(1, request.sql);
    return this.#anyQuery.stream().catch((thrown) => {
      const error = toPgError(thrown);
      if (!(error instanceof EngineError)) throw error;
      const { kind, message } = error.duckdb;
      if (kind === "Parser" && NOT_ONE_QUERY.test(message)) return this.connection.run(request.sql);
      // The binder's errors point at the call of query().
      if (kind !== "Binder" && kind !== "Catalog") throw error;
      throw new EngineError(error.code, error.message, error.fields, { kind, message, position: undefined });
    });
  }

  forget(): void {
    this.#stale = true;
  }

  async #bound({ sql, values = [] }: Request): Promise<DuckDBPreparedStatement | undefined> {
    if (this.#stale) this.#entries.clear();
    this.#stale = false;
    let entry = this.#entries.get(sql);
    if (!entry) {
      entry = await this.#prepare(sql);
      this.#entries.set(sql, entry);
    }
    const { prepared, valueIndexes } = entry;
    if (!prepared) return undefined;
    valueIndexes.forEach((valueIndex, index) => {
      const value = values[valueIndex];
      if (!value) throw new PgError(SqlState.undefinedParameter, `there is no parameter $${valueIndex + 1}`);
      bindDatum(prepared, index + 1, value);
    });
    return prepared;
  }

  async #prepare(sql: string): Promise<Entry> {
    const prepared = await this.connection.prepare(sql).catch((error) => {
      if (!isCompound(error)) throw error;
    });
    const names = prepared ? parameterNames(prepared) : [];
    if (prepared && names?.length) return { prepared, valueIndexes: names.map((_, index) => index) };
    prepared?.destroySync();
    if (names) return { prepared: undefined, valueIndexes: [] };
    const named = await this.connection.prepare(withNamedParameters(sql));
    return { prepared: named, valueIndexes: (parameterNames(named) ?? []).map((name) => Number(name.slice(1)) - 1) };
  }
}

/** Undefined if the numbers have a gap. */
function parameterNames(prepared: DuckDBPreparedStatement): string[] | undefined {
  try {
    return Array.from({ length: prepared.parameterCount }, (_, index) => prepared.parameterName(index + 1));
  } catch {
    return undefined;
  }
}

/** Numbered parameters cannot be bound if one is missing, as in `$1 + $3`. Named ones can. */
function withNamedParameters(sql: string): string {
  let [named, position] = ["", 0];
  for (const { kind, text, start, end } of tokensOf(sql)) {
    if (kind !== "parameter") continue;
    named += `${sql.slice(position, start)}$p${text.slice(1)} `;
    position = end;
  }
  return named + sql.slice(position);
}

export function isCompound(error: unknown): boolean {
  return error instanceof Error && error.message.includes("Cannot prepare multiple statements at once");
}
