import type { Field, ValueType } from "../../types/model.js";
import type { Dependency, Environment, Use, Write } from "../plan.js";

const STAGE_PREFIX = "__duckgres_stage_";

/** What DuckDB's binder said of each query that it was asked about. */
export type Answers = Map<string, readonly Field[] | Error>;

/**
 * The resolver is synchronous. When it needs DuckDB's binder it throws this, and is run again with the answer.
 * Only names that PostgreSQL lacks need one, so most statements take one run.
 */
export class Unanswered {
  constructor(readonly sql: string) {}
}

/**
 * What most statements do without, and what must be in the SQL before the resolver meets the need for it.
 *
 * - `groupStage`: grouped queries compute their keys and aggregates in a subquery.
 * - `positions`: sorted subqueries that are correlated number their rows.
 * - `rowKeys`: the rows of each FROM clause are numbered.
 * - `rowMarks`: the optional side of an outer join has a column that tells whether it matched.
 * - `spellings`: subqueries pass on how their numerics are written.
 */
export type Provision = "groupStage" | "positions" | "rowKeys" | "rowMarks" | "spellings";

/** Thrown to have the resolver run again with that provision. */
export class Unprovided {
  constructor(readonly provision: Provision) {}
}

/** What one run of the resolver learns about a statement, beside its SQL. */
export class Compilation {
  readonly parameters: (ValueType | undefined)[];
  readonly before: string[] = [];
  readonly after: string[] = [];
  /** Runs last. */
  readonly cleanUp: string[] = [];
  readonly writes: Write[] = [];
  readonly uses: Use[] = [];
  /** The questions that DuckDB's binder has answered. */
  readonly verbatim = new Set<string>();
  /** The bodies of the conditions in which NULL counts as false. */
  readonly filters = new Set<object>();
  /** The OIDs of the tables that a volatile SQL function reads. */
  readonly readByFunctions = new Set<number>();
  /** How many volatile calls have been resolved. */
  volatileCalls = 0;
  momentary = false;
  /** This run is for a narrow attempt. */
  narrow = false;
  /** It has arithmetic that a narrow attempt would write otherwise. */
  widens = false;
  /** It reads a file, or a table made in DuckDB's syntax. */
  readsDuckDbData = false;
  /** The highest number of a lambda's variable in the expression being resolved. */
  variables = 0;
  readonly #answers: Answers;
  readonly #dependencies = new Map<string, Dependency & { columns: number[] }>();

  constructor(
    readonly environment: Environment,
    parameters: readonly (ValueType | undefined)[],
    answers: Answers,
    readonly provisions: ReadonlySet<Provision> = new Set(),
  ) {
    this.parameters = [...parameters];
    this.#answers = answers;
  }

  /** The columns of a query, or why DuckDB refuses it. */
  ask(sql: string): readonly Field[] | Error {
    const answer = this.#answers.get(sql);
    if (!answer) throw new Unanswered(sql);
    this.verbatim.add(sql);
    return answer;
  }

  /** A check or RETURNING reads its columns unqualified, where a lambda's variable of the same name would hide one. */
  avoidVariable(column: string): void {
    const [, number = 0] = /^"v(\d{1,9})"$/i.exec(column) ?? [];
    this.variables = Math.max(this.variables, Number(number));
  }

  require(provision: Provision): void {
    if (!this.provisions.has(provision)) throw new Unprovided(provision);
  }

  /** Runs a query into a temporary table before the statement, and gives its name. One that is kept outlives the plan. */
  temporaryTable(query: string, lifetime: "dropped" | "kept" = "dropped"): string {
    const name = `temp.main.${STAGE_PREFIX}${this.before.length + 1}`;
    this.before.push(`CREATE OR REPLACE TEMPORARY TABLE ${name} AS ${query}`);
    if (lifetime === "dropped") this.cleanUp.push(`DROP TABLE ${name}`);
    return name;
  }

  dependOn(kind: Dependency["kind"], oid: number, column?: number): void {
    const key = `${kind} ${oid}`;
    const dependency = this.#dependencies.get(key) ?? { kind, oid, columns: [] };
    if (column !== undefined && !dependency.columns.includes(column)) dependency.columns.push(column);
    this.#dependencies.set(key, dependency);
  }

  dependOnPrimaryKey(oid: number): void {
    const dependency = this.#dependencies.get(`relation ${oid}`);
    if (dependency) this.#dependencies.set(`relation ${oid}`, { ...dependency, onPrimaryKey: true });
  }

  get dependencies(): readonly Dependency[] {
    return [...this.#dependencies.values()];
  }
}
