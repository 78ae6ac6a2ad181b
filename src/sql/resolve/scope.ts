import type { CommonTableExpr, Node, SelectStmt, WindowDef } from "@pgsql/types";
import type { Expr } from "../expr.js";
import type { Environment } from "../plan.js";
import type { Compilation } from "./compilation.js";
import type { Query, QueryOptions } from "./query.js";
import type { Source, SourceColumn } from "./source.js";

/** Where an expression stands, which decides what it may contain. */
export interface Clause {
  /** As PostgreSQL's errors name it. */
  readonly name: string;
  readonly aggregates?: boolean;
  readonly windows?: boolean;
  /** It is an argument of an aggregate. */
  readonly readsRows?: boolean;
  /** What a set-returning call becomes, given the SQL of its list. Missing where none is allowed. */
  readonly expandSet?: (list: string) => string;
  /** How many set-returning calls it is an argument of. */
  readonly setDepth?: number;
  /** Set where a subquery is not allowed: the place, as that error names it. */
  readonly noSubqueries?: string;
}

export const FUNCTIONS_IN_FROM: Clause = { name: "functions in FROM" };

/** A column read outside any aggregate or grouping key. In a grouped query that is an error. */
export interface ColumnUse {
  readonly level: Level;
  readonly column: SourceColumn;
  readonly table: string | undefined;
  readonly location: number | undefined;
  readonly inSubquery: boolean;
  /** It is inside one of DuckDB's functions, which may be an aggregate: DuckDB's binder judges. */
  excused?: boolean;
  /** It is a grouping key, inside an aggregate whose query is not known yet. */
  readonly grouped?: boolean;
}

/** A call of a sequence's function. `lastval` names no sequence. */
export interface Draw {
  readonly advances: boolean;
  readonly sequence: string | undefined;
}

export interface GroupKey {
  /** What DuckDB groups by. */
  readonly by: string;
  /** `by` is not the key's value, but the same for values that are equal in PostgreSQL. */
  readonly standsIn: boolean;
  readonly constant: boolean;
}

/** One SELECT, or one INSERT, UPDATE or DELETE. */
export class Level {
  aggregated = false;
  windowed = false;
  /** Where its FROM has an order: SQL for a row's place in it. Asking has the rows numbered. */
  position: (() => string) | undefined;
  /** Where it has a FROM: computes a value with each of those rows, and gives the column that holds it. */
  input: ((value: Expr) => Expr) | undefined;
  /** By the SQL of each GROUP BY expression. */
  groupKeys: ReadonlyMap<string, GroupKey> | undefined;
  /** The SQL of its aggregates, where they are computed in a stage of their own. */
  readonly staged: string[] = [];
  readonly windows = new Map<string, WindowDef>();
  /** The lists of its set-returning calls, and whether one is the argument of another. */
  readonly sets = new Set<string>();
  nestsSets = false;
  /** The calls of sequence functions in its select list. */
  readonly draws: Draw[] = [];
  #names = 0;

  constructor(readonly depth: number) {}

  /**
   * A name unlike those of the levels around this one. It depends on nothing but the level, so an expression that is
   * written twice gives the same SQL twice, which is how GROUP BY matches.
   */
  newName(prefix: string): string {
    return `${prefix}${this.depth}_${++this.#names}`;
  }
}

/** Expressions, queries and calls contain each other; their modules reach one another through this. */
export interface Resolver {
  expression(scope: Scope, node: Node): Expr;
  query(scope: Scope, select: SelectStmt, options: QueryOptions): Query;
  invoke(scope: Scope, name: string, args: readonly Expr[]): Expr;
  sortable(scope: Scope, value: Expr): Expr;
  equatable(scope: Scope, value: Expr): Expr;
}

/** A WITH query: its name in DuckDB and its columns. Null columns mean a write without RETURNING. */
export interface CommonTable extends Pick<Query, "ordered" | "position"> {
  readonly sql: string;
  readonly columns: Query["columns"] | null;
  /** Called at each reference. */
  readonly onUse?: (scope: Scope) => void;
}

/** The arguments of the `LANGUAGE sql` function whose body is being resolved. */
export interface RoutineFrame {
  readonly name: string;
  readonly args: readonly { readonly name?: string; readonly value: Expr }[];
  /** In PostgreSQL it would see the rows that its statement has written so far. */
  readonly volatile: boolean;
  readonly caller: RoutineFrame | undefined;
}

interface ScopeState {
  readonly resolver: Resolver;
  readonly compilation: Compilation;
  /** A stack, shared by the whole statement. */
  readonly uses: ColumnUse[];
  readonly level: Level;
  readonly parent: Scope | undefined;
  readonly sources: readonly Source[];
  /** Sources of this level that exist but may not be named here, to word the error. */
  readonly outOfReach: readonly Source[];
  readonly commonTables: ReadonlyMap<string, CommonTable>;
  readonly clause: Clause;
  readonly routine: RoutineFrame | undefined;
  /** The innermost WITH query whose recursive term this is in. */
  readonly recursing?: CommonTableExpr;
  /** Inside a volatile subquery: SQL that tells apart the outer rows that it must run for. */
  readonly rowKeys?: readonly string[];
  /** Inside an arm of CASE or COALESCE: SQL for whether a row of that level takes the arm. */
  readonly guard?: { readonly level: Level; readonly sql: string };
}

/** The names that are visible at one place in a statement. Immutable. */
export interface Scope extends ScopeState {
  readonly environment: Environment;
  with(changes: Partial<ScopeState>): Scope;
  /** The scope of a subquery. */
  nested(): Scope;
  expression(node: Node): Expr;
  expressions(nodes: readonly Node[]): Expr[];
  /** Resolves a subquery. */
  query(select: SelectStmt, options?: QueryOptions): Query;
  invoke(name: string, ...args: Expr[]): Expr;
  /** A name for a lambda's variable. */
  variable(): string;
}

export function rootScope(resolver: Resolver, compilation: Compilation): Scope {
  return createScope({
    resolver,
    compilation,
    uses: [],
    level: new Level(0),
    parent: undefined,
    sources: [],
    outOfReach: [],
    commonTables: new Map(),
    clause: { name: "this context" },
    routine: undefined,
  });
}

function createScope(state: ScopeState): Scope {
  const { resolver, compilation, level } = state;
  const scope: Scope = {
    ...state,
    environment: compilation.environment,
    with: (changes) => createScope({ ...state, ...changes }),
    nested: () => scope.with({ level: new Level(level.depth + 1), parent: scope, sources: [], outOfReach: [] }),
    expression: (node) => resolver.expression(scope, node),
    expressions: (nodes) => nodes.map(scope.expression),
    query: (select, options = {}) => resolver.query(scope.nested(), select, options),
    invoke: (name, ...args) => resolver.invoke(scope, name, args),
    variable: () => `v${++compilation.variables}`,
  };
  return scope;
}

/** An aggregate's argument reads the rows, not the groups, and its columns tell which query the aggregate is of. */
export function isGroupKey(scope: Scope, level: Level, { sql }: Expr): boolean {
  return !(scope.clause.readsRows && level === scope.level) && level.groupKeys?.has(sql) === true;
}

/** Drops the uses of one level's columns that were recorded since the stack had that height. */
export function forgetUses(scope: Scope, since: number, level: Level = scope.level): ColumnUse[] {
  const recent = scope.uses.splice(since);
  for (const use of recent) if (use.level !== level) scope.uses.push(use);
  return recent.filter((use) => use.level === level);
}
