import type { DuckDBConnection, DuckDBPreparedStatement } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../errors.js";
import { bindDatum, type TypedDatum } from "../types/index.js";
import { EngineError, toPgError } from "./engine-error.js";

const MAX_STATEMENTS = 128;
const MAX_TOTAL_LENGTH = 1024 * 1024;

/**
 * DuckDB builds a table's statistics into a prepared plan, and plans again for each execution only if the statement
 * has a parameter. Without one, `WHERE a > 100` goes on finding nothing after 500 is inserted. So a query that has no
 * parameter gets one, in a CTE that nothing reads. A query without tables still keeps its plan.
 */
const REPLAN = "__duckgres_replan AS (SELECT $replan)";
const QUERY_START =
  /^(?:\s|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:(with\s+(?:recursive\s)?)|(?=(?:with|select|from|values|table)\b|\())/i;

const QUOTED_OR_PARAMETER = /'[^']*'|"[^"]*"|(?<![\w$])\$(\d+)/g;

interface Entry {
  readonly prepared: DuckDBPreparedStatement;
  /** For each of DuckDB's parameters, the index of its value. */
  readonly valueIndexes: readonly number[];
}

/** The prepared statements of one connection. Calls must not overlap, since one can destroy what another returned. */
export class StatementCache {
  readonly #entries = new LRUCache<string, Entry>({
    max: MAX_STATEMENTS,
    maxSize: MAX_TOTAL_LENGTH,
    // A longer statement displaces all the others, but must be held: eviction is what destroys it.
    sizeCalculation: (_, sql) => Math.min(sql.length + 1, MAX_TOTAL_LENGTH),
    dispose: ({ prepared }) => prepared.destroySync(),
  });
  #stale = false;

  constructor(private readonly connection: DuckDBConnection) {}

  /** The statement with its values bound. Undefined if it has to be planned and run in one call. */
  async bound(sql: string, values: readonly TypedDatum[]): Promise<DuckDBPreparedStatement | undefined> {
    if (this.#stale) this.#entries.clear();
    this.#stale = false;
    let entry = this.#entries.get(sql);
    if (!entry) {
      entry = values.length > 0 ? await this.#withParameters(sql) : await this.#withoutParameters(sql);
      if (!entry) return undefined;
      this.#entries.set(sql, entry);
    }
    const { prepared, valueIndexes } = entry;
    valueIndexes.forEach((valueIndex, index) => {
      const value = values[valueIndex];
      if (!value) throw new PgError(SqlState.undefinedParameter, `there is no parameter $${valueIndex + 1}`);
      bindDatum(prepared, index + 1, value);
    });
    return prepared;
  }

  forget(): void {
    this.#stale = true;
  }

  async #withParameters(sql: string): Promise<Entry | undefined> {
    const prepared = await this.connection.prepare(sql).catch((error) => {
      if (!isCompound(error)) throw error;
    });
    const names = prepared ? parameterNames(prepared) : [];
    if (prepared && names?.length) return { prepared, valueIndexes: names.map((_, index) => index) };
    prepared?.destroySync();
    if (names) return this.#withoutParameters(sql);
    // Numbered parameters cannot be bound if one is missing, as in `$1 + $3`. Named ones can.
    const named = await this.connection.prepare(
      sql.replace(QUOTED_OR_PARAMETER, (text, number) => (number ? `$p${number}` : text)),
    );
    return { prepared: named, valueIndexes: (parameterNames(named) ?? []).map((name) => Number(name.slice(1)) - 1) };
  }

  async #withoutParameters(sql: string): Promise<Entry | undefined> {
    const start = QUERY_START.exec(sql);
    if (!start) return undefined;
    const added = start[1] ? `${REPLAN}, ` : `WITH ${REPLAN} `;
    try {
      const prepared = await this.connection.prepare(start[0] + added + sql.slice(start[0].length));
      prepared.bindNull(1);
      return { prepared, valueIndexes: [] };
    } catch (thrown) {
      const error = toPgError(thrown);
      if (!(error instanceof EngineError)) throw error;
      const { kind, position } = error.duckdb;
      // The addition may be what the parser refuses. Run as written, the statement works or gives its own error.
      if (kind === "Parser" || /^Mixing named and positional/.test(error.message) || isCompound(thrown))
        return undefined;
      const original = position === undefined ? undefined : position - added.length;
      throw new EngineError(error.code, error.message, error.fields, { ...error.duckdb, position: original });
    }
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

export function isCompound(error: unknown): boolean {
  return error instanceof Error && error.message.includes("Cannot prepare multiple statements at once");
}
