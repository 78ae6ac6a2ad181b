import type { Node } from "@pgsql/types";
import type { Notice } from "../errors.js";
import type { Field, FormatSettings, ValueType } from "../types/model.js";
import type { Relation, Schema } from "./schema.js";

/** One statement of a client's message. The tier is chosen per statement. */
export type Statement = PostgresStatement | DuckDbStatement;

interface StatementText {
  /** The statement alone, without its semicolon. Locations in `node` are offsets into this. */
  readonly text: string;
  /** How many characters of the message precede `text`. */
  readonly offset: number;
}

export interface PostgresStatement extends StatementText {
  readonly tier: "postgres";
  readonly node: Node;
}

export interface DuckDbStatement extends StatementText {
  readonly tier: "duckdb";
  /** What PostgreSQL's parser said, to report if DuckDB's refuses the text too. */
  readonly syntaxError?: Error;
}

/** Everything outside its text that a statement's meaning depends on. */
export interface Environment {
  readonly schema: Schema;
  /** The name that the client asked for. */
  readonly database: string;
  readonly user: string;
  /** `search_path`, split, with `$user` replaced. */
  readonly searchPath: readonly string[];
  readonly settings: FormatSettings;
  /** Asks DuckDB's binder for a query's columns, without running it. Rejects with a `PgError`. */
  describe(sql: string): Promise<readonly Field[]>;
}

export interface ResultColumn extends Field {
  /** The table and column that a plain column comes from; 0 otherwise. */
  readonly tableOid: number;
  readonly columnNumber: number;
}

/** A change to a table's rows, for the checks that follow the statement. */
export interface Write {
  readonly relation: Relation;
  readonly operation: "insert" | "update" | "delete";
  /** Of an update: the columns assigned. */
  readonly columns?: readonly string[];
  /**
   * Set where rows that a foreign key points at went or changed: a temporary table with `old_0`, `new_0` and so on
   * for each of `relation.referencedColumns`. The checks drop it.
   */
  readonly transition?: string;
  /** Where the rows were staged: the statement of `after` that writes them, and a query for their rowids. */
  readonly staged?: { readonly sql: string; readonly rowids: string };
}

/** SELECT, INSERT, UPDATE, DELETE or MERGE, ready for DuckDB. */
export interface QueryPlan {
  readonly kind: "query";
  readonly command: "SELECT" | "INSERT" | "UPDATE" | "DELETE" | "MERGE";
  /** Parameters appear as `$n`. Any of them may be absent from any one of the plan's statements. */
  readonly sql: string;
  /** A faster form of `sql` with the same answer, which may instead fail with a data exception before its first row. */
  readonly attempt?: { readonly sql: string };
  /** Statements that run before and after `sql`, in its transaction. With any `after`, the result is read first. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly parameters: readonly ValueType[];
  /**
   * Null when no rows go to the client: `sql` then gives one row, the count for the command tag.
   * Where this is empty (`SELECT FROM t`), `sql` has one filler column.
   */
  readonly columns: readonly ResultColumn[] | null;
  /** It surely gives few rows. */
  readonly bounded: boolean;
  readonly writes: readonly Write[];
  /** For the client, if the statement turns out to write more than one row. */
  readonly warning?: Notice;
  /** The relations and routines that it names, with the columns it reads. */
  readonly dependencies: readonly Dependency[];
  /** It calls a function with an effect or a changing result, so running it again is not the same. */
  readonly volatile: boolean;
  /** Its text holds the moment of compiling (`'now'::timestamp`), so it must be compiled for each execution. */
  readonly momentary: boolean;
  readonly uses: readonly Use[];
  /** What it has of DuckDB's own functions and relations, whose needs the compiler does not know. */
  readonly verbatim: readonly string[];
}

/** What the session must see to before a statement runs: stop the clock, list the sessions, read a setting. */
export type Need = "clock" | "sessions" | "setting";

/** A call of a function that has a need. `name` is its first argument, where that is a constant. */
export interface Use {
  readonly need: Need;
  readonly name?: string;
}

export interface Dependency {
  readonly kind: "relation" | "routine" | "type";
  readonly oid: number;
  readonly columns: readonly number[];
  /** It groups by the table's primary key, and reads other columns of the table on the strength of that. */
  readonly onPrimaryKey?: boolean;
}

/** PostgreSQL's parser took the statement, but it is written in DuckDB's syntax: `ASOF JOIN`, `x -> x + 1`. */
export interface DuckDbPlan {
  readonly kind: "duckdb";
}

export type Plan = QueryPlan | DuckDbPlan;
