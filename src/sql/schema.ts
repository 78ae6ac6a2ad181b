import type { Field, ValueType } from "../types/model.js";

/** What the resolver needs to know of a database. `catalog/` provides it. */
export interface Schema {
  /** Equal versions give equal answers, across all databases and sessions of the process. Part of a plan's key. */
  readonly version: string;
  /** Undefined leaves the name to DuckDB's binder: a file, an attached database, one of DuckDB's own views. */
  relation(name: QualifiedName, searchPath: readonly string[]): Relation | undefined;
  /** The relation of this database, if any, that DuckDB's binder would find under a name that `relation` does not know. */
  engineRelation(name: QualifiedName, searchPath: readonly string[]): Relation | undefined;
  /** A type that a user created. */
  type(name: QualifiedName, searchPath: readonly string[]): ValueType | undefined;
  /** Whether PostgreSQL has such a function, whether or not this server does. */
  hasBuiltinFunction(name: string, argumentCount: number): boolean;
  typeByOid(oid: number): ValueType | undefined;
  /** The `LANGUAGE sql` functions of that name. */
  routines(name: QualifiedName, searchPath: readonly string[]): readonly Routine[];
}

export interface QualifiedName {
  /** Left out when it is the current database. */
  readonly database?: string;
  readonly schema?: string;
  readonly name: string;
}

export interface Relation {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: "table" | "view" | "materializedView" | "sequence" | "catalog";
  /** What DuckDB reads it from: a quoted name, a table function or a subquery in parentheses. No alias. */
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly keys: readonly Key[];
  /** The unique indexes that are partial or on expressions. */
  readonly computedKeys?: readonly ComputedKey[];
  /** The CHECK constraints that are enforced, in the order of their names. DuckDB SQL over unqualified columns. */
  readonly checks?: readonly { readonly name: string; readonly sql: string }[];
  /** The columns that a foreign key points at. */
  readonly referencedColumns?: readonly string[];
  /** Of a view made in PostgreSQL's syntax: its SELECT, with every relation's schema written. */
  readonly query?: string;
  readonly checkOption?: "local" | "cascaded";
  readonly temporary: boolean;
  /** It never has a row: the catalog of a feature that the server lacks. */
  readonly empty?: boolean;
  /** A DuckLake table: its writes take no RETURNING, and its keys are recorded but not enforced. */
  readonly inLake?: boolean;
  /** Made in DuckDB's syntax or by DuckDB itself, so its names match in any case. */
  readonly native: boolean;
}

export interface Column extends Field {
  /** `pg_attribute.attnum`. Negative for a system column, which `*` leaves out. */
  readonly number: number;
  /** Its name in DuckDB, where that differs. */
  readonly storedName?: string;
  /** DuckDB's type for it, where that is not `type.duckdb`: a lake holds an enum as VARCHAR. */
  readonly storedType?: string;
  /** Generated, and computed by DuckDB when it is read, so no write names it. */
  readonly virtual?: boolean;
  readonly notNull: boolean;
  readonly identity?: "always" | "byDefault";
  /** DuckDB SQL for the default. The resolver writes it into every INSERT that leaves the column out. */
  readonly defaultSql?: string;
  /** DuckDB SQL over the row's unqualified columns. The column is stored, and every write computes it. */
  readonly generatedSql?: string;
}

/** A PRIMARY KEY or UNIQUE constraint, or a unique index on plain columns. */
export interface Key {
  readonly name: string;
  readonly primary: boolean;
  readonly nullsNotDistinct?: boolean;
  readonly columns: readonly string[];
}

export interface KeyExpression {
  /** DuckDB SQL over unqualified columns, from the release that made the index. */
  readonly sql: string;
  /** PostgreSQL's text, unless it is a plain column or was written in DuckDB's syntax. */
  readonly source?: string;
}

export interface ComputedKey {
  readonly expressions: readonly KeyExpression[];
  readonly predicate?: KeyExpression;
  readonly nullsNotDistinct?: boolean;
}

export interface Routine {
  readonly oid: number;
  readonly name: string;
  readonly parameters: readonly RoutineParameter[];
  readonly returns: ValueType;
  readonly returnsSet: boolean;
  readonly strict: boolean;
  /** `provolatile`. */
  readonly volatility: "i" | "s" | "v";
  /** The name of a lone OUT parameter. */
  readonly outputName?: string;
  /** One SELECT, in PostgreSQL's dialect. The resolver inlines it. */
  readonly body: string;
}

export interface RoutineParameter {
  readonly name?: string;
  readonly type: ValueType;
  readonly variadic?: boolean;
  /** An expression in PostgreSQL's dialect. */
  readonly default?: string;
}
