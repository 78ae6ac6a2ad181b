import type { QueryPlan, ResultColumn, Statement } from "../../sql/index.js";
import type { Body, Tag } from "../../sql/tree/nodes.js";
import type { Field, TypedDatum, ValueType } from "../../types/index.js";
import type { Backend } from "../backend.js";
import type { Portal } from "../portal.js";
import type { RowSource } from "../rows/batch.js";

/** A statement to analyze. */
export interface Request {
  readonly backend: Backend;
  readonly statement: Statement;
  /** The whole message that it came in. */
  readonly source: string;
  /** Of the parameters, where they are known. */
  readonly types: readonly (ValueType | undefined)[];
}

/** An analyzed statement: what Describe reports, and how to run it. Analysis runs nothing. */
export interface Command {
  readonly parameters: readonly ValueType[];
  /** Null if it gives no rows. */
  readonly columns: readonly ResultColumn[] | null;
  /** It stays right for as long as the schema and the settings do not change. */
  readonly lasting?: boolean;
  /** Its columns are those of something it names, such as a cursor, which may be another by the next execution. */
  readonly changesColumns?: boolean;
  /** A simple query gets its rows in binary. */
  readonly binary?: boolean;
  /** Of a query: what DuckDB is given. */
  readonly compiled?: { readonly sql: string; readonly writes: boolean; readonly plan?: QueryPlan };
  run(invocation: Invocation): Promise<Result>;
}

export interface Invocation {
  readonly values: readonly TypedDatum[];
  readonly portal: Portal;
}

export interface Result {
  readonly tag: string;
  readonly rows?: RowSource;
  /** The number of rows sent goes after the tag. */
  readonly counted?: boolean;
  /** Producing the rows has an effect, which a row limit must not put off. */
  readonly eager?: boolean;
}

/** Analyzers by the tag of the statement's node. One that gives undefined leaves the statement to the others. */
export type Handlers = {
  readonly [K in Tag]?: (body: Body<K>, request: Request) => Command | Promise<Command> | undefined;
};

/** A command with neither parameters nor rows. `run` gives its tag. */
export function utility(run: (invocation: Invocation) => string | Promise<string>): Command {
  return { parameters: [], columns: null, run: async (invocation) => ({ tag: await run(invocation) }) };
}

export const EMPTY_COMMAND = utility(() => "");

export function computedColumn(field: Field): ResultColumn {
  return { ...field, tableOid: 0, columnNumber: 0 };
}
