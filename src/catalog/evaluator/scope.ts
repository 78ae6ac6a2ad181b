import type { ScriptFunction } from "../../engine/index.js";
import type { CatalogContext } from "../live.js";
import { decline } from "./declined.js";
import type { Columns, Expr, Slot } from "./expr.js";
import type { Query } from "./query.js";
import type { Stages } from "./stages.js";
import type { Expression, QueryNode } from "./syntax.js";

/** In units of `Expr.cost`. The event loop waits meanwhile, for some 20 ms at the most. */
const BUDGET = 2_000_000;

/** Expressions and queries contain each other; their modules reach one another through this. */
export interface Binder {
  expression(scope: Scope, node: Expression): Expr;
  query(scope: Scope, node: QueryNode): Query;
}

/** One run of one statement. */
export class Evaluation {
  #left = BUDGET;
  #nextBit = 1n;

  constructor(
    readonly binder: Binder,
    readonly context: CatalogContext,
    readonly scripts: ReadonlyMap<string, ScriptFunction<CatalogContext>>,
    readonly parameters: readonly Expr[],
  ) {}

  spend(cost: number): void {
    this.#left -= cost;
    if (this.#left < 0) decline("too much work");
  }

  slot<Content>(content: Content): Slot<Content> {
    const bit = this.#nextBit;
    this.#nextBit <<= 1n;
    return { bit, content };
  }
}

/** Something in FROM, or a lambda's variables. */
export interface Source {
  readonly name: string | undefined;
  readonly columns: Columns;
}

interface Names {
  readonly sources?: readonly Source[];
  /** The select list's own names. DuckDB tries them before an outer query's, and the evaluator does not. */
  readonly aliases?: readonly (string | undefined)[];
  /** Where aggregates, windows and `unnest` go. Missing where they are not allowed. */
  readonly stages?: Stages;
}

/** The names that are visible at one place in a query. */
export class Scope {
  /** The slots behind the names that were looked for here, and found further out. */
  outerReads = 0n;

  constructor(
    readonly evaluation: Evaluation,
    readonly names: Names = {},
    /** Each binds the query of a WITH, anew for every reference. */
    readonly commonTables?: ReadonlyMap<string, () => Query>,
    private readonly parent?: Scope,
  ) {}

  nested(names: Names): Scope {
    return new Scope(this.evaluation, names, this.commonTables, this);
  }

  /** The same names, for the inside of an aggregate or the like. */
  plain(): Scope {
    return this.nested({ sources: this.names.sources, aliases: this.names.aliases });
  }

  expression(node: Expression): Expr {
    return this.evaluation.binder.expression(this, node);
  }

  expressions(nodes: readonly Expression[] = []): Expr[] {
    return nodes.map((node) => this.expression(node));
  }

  query(node: QueryNode): Query {
    return this.evaluation.binder.query(this, node);
  }

  /** `names` are in lower case. Gives the column, and the names that are left for a struct's members. */
  column(names: readonly string[]): readonly [Expr, readonly string[]] {
    const { sources = [], aliases } = this.names;
    const first = names[0] ?? "";
    const named = names.length > 1 ? sources.filter(({ name }) => name === first) : [];
    const used = named.length > 0 ? 2 : 1;
    const name = names[used - 1] ?? "";
    const having = (named.length > 0 ? named : sources).filter(({ columns }) => columns.names.includes(name));
    const columns = having[0]?.columns;
    // Of two columns that one source has under a name, the name stands for the first.
    if (columns && having.length === 1) return [columns.at(columns.names.indexOf(name)), names.slice(used)];
    if (columns || named.length > 0 || aliases?.includes(first) || !this.parent) decline(`the name ${names.join(".")}`);
    const outer = this.parent.column(names);
    this.outerReads |= outer[0].reads;
    return outer;
  }
}
