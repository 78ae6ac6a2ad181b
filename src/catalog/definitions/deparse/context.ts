import type { Node, SelectStmt } from "@pgsql/types";
import type { Environment } from "../../../sql/plan.js";
import type { Field } from "../../../types/index.js";
import type { NameRef, StoredQuery } from "../../model.js";
import type { Doc } from "./layout.js";
import type { Item, Range } from "./ranges.js";
import type { Term } from "./term.js";

/** What is the same throughout one definition. */
export interface Definition {
  readonly environment: Environment;
  /** The text for the name of something that a user made. */
  spell(name: NameRef): string;
  /** Of a view. */
  readonly stored?: StoredQuery;
}

/** One SELECT. */
export class Level {
  /** Its tables, subqueries, functions and joins, in the order that they get their names. */
  readonly ranges: Range[] = [];
  /** How often its columns have been named so far. */
  reads = 0;

  constructor(readonly select: SelectStmt) {}
}

export interface Output {
  readonly name: string;
  /** A set operation gives an untyped literal its type afterwards. */
  term: Term;
}

export interface Query {
  readonly outputs: readonly Output[];
  /** `names` replace those of the outputs. Where `named` is false nothing reads them, so `?column?` is left out. */
  doc(names?: readonly string[], named?: boolean): Doc;
}

/** What the names at one place in a definition mean. */
export interface Context extends Definition {
  readonly level: Level;
  readonly parent?: Context;
  readonly items: readonly Item[];
  readonly commonTables: ReadonlyMap<string, () => readonly Field[]>;
  /** Expressions and queries contain each other; their modules reach one another through these. */
  term(this: Context, node: Node): Term;
  query(this: Context, select: SelectStmt, keepUnknown?: boolean): Query;
}
