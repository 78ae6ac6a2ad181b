import type { Dependency } from "../sql/plan.js";
import type { ValueType } from "../types/model.js";

/** PostgreSQL's own OID for `public`. */
export const PUBLIC_SCHEMA_OID = 2200;
/** Every session knows its own temporary schema by this name and OID, and sees no other. */
export const TEMP_SCHEMA = "pg_temp";
export const TEMP_SCHEMA_OID = 16_383;

/**
 * A database's schema as one session sees it. Nothing in it ever changes, and an object that DDL did not touch is the
 * same JavaScript object in the next snapshot, so what is derived from it can be kept in a WeakMap.
 */
export interface Snapshot {
  /** Equal versions have equal contents, across all databases and sessions of the process. */
  readonly version: string;
  /** The database is a DuckLake: it enforces no keys or checks, and has no indexes. */
  readonly lake: boolean;
  /** By OID. Indexes and constraints are inside their tables. */
  readonly objects: ReadonlyMap<number, SchemaObject>;
  schema(name: string): SchemaDef | undefined;
  /** The exact name, or else a native relation that differs only in case. */
  relation(schema: string, name: string): RelationDef | undefined;
  index(schema: string, name: string): { readonly table: TableDef; readonly index: IndexDef } | undefined;
  type(schema: string, name: string): TypeDef | undefined;
  routines(schema: string, name: string): readonly RoutineDef[];
  /** The foreign keys that point at a table. */
  references(tableOid: number): readonly Reference[];
  /** The table or view that DuckDB would take a name for, which it matches in any case and by its own qualifiers. */
  engineRelation(
    qualifiers: readonly string[],
    name: string,
    searchPath: readonly string[],
  ): TableDef | ViewDef | undefined;
  /** The relation's quoted, qualified name in DuckDB. A sequence is not there: see `sequenceRowSql`. */
  sqlName(relation: TableDef | ViewDef): string;
}

export type SchemaObject = SchemaDef | RelationDef | TypeDef | RoutineDef;
export type TypeDef = EnumDef | DomainDef | CompositeDef;
export type RelationDef = TableDef | ViewDef | SequenceDef;

export interface Reference {
  readonly table: TableDef;
  readonly constraint: ForeignKeyDef;
}

interface Named {
  /** The same across sessions, renames and restarts. */
  readonly oid: number;
  readonly name: string;
  readonly comment?: string;
}

interface InSchema extends Named {
  /** PostgreSQL's name for it: `public`, or `TEMP_SCHEMA` for a temporary object. */
  readonly schema: string;
  /** Made in DuckDB's syntax or by DuckDB itself. */
  readonly native?: boolean;
}

/** PostgreSQL text whose names are held by OID: they follow renames, and are qualified as the search path requires. */
export type SqlText = readonly (string | NameRef)[];

export type NameRef =
  /** A name as SQL writes it. */
  | { readonly kind: "relation" | "type" | "routine"; readonly oid: number }
  /** A relation's name as a string literal, with its quotes: the `'s'` of `nextval('s'::regclass)`. */
  | { readonly kind: "regclass"; readonly oid: number }
  /** A column of the table that the expression belongs to. */
  | { readonly kind: "column"; readonly number: number };

/** A default, a check, a generated column's formula, or an index's expression or predicate. */
export interface Expression {
  /** As `pg_get_expr` prints it: `(total >= (0)::numeric)`. */
  readonly text: SqlText;
  /** The same with `pretty` set: `total >= 0::numeric`. */
  readonly pretty: SqlText;
  /** What the user wrote, to compile again. Absent where that was DuckDB's SQL. */
  readonly source?: SqlText;
  /** DuckDB SQL over the table's unqualified columns. */
  readonly sql: string;
  /** The numbers of the columns that it reads. */
  readonly columns: readonly number[];
  readonly dependencies: readonly Dependency[];
}

export interface SchemaDef extends Named {
  readonly kind: "schema";
  readonly native?: boolean;
}

export interface ColumnDef {
  /** `attnum`. A dropped column leaves a gap. */
  readonly number: number;
  readonly name: string;
  /** Its name in DuckDB, where that differs: DuckDB cannot tell "a" from "A". */
  readonly storedName?: string;
  readonly type: ValueType;
  /** Its type in DuckDB, where that is not `type.duckdb`: a lake holds an enum as VARCHAR. */
  readonly storedType?: string;
  /** One of DuckDB's collations, such as `nocase`. */
  readonly storedCollation?: string;
  /** The default that DuckDB was given, where that is not the column's own; null for none. A lake holds few. */
  readonly storedDefault?: string | null;
  /** A lake has refused NOT NULL, so the server enforces it. */
  readonly storedNullable?: boolean;
  readonly notNull: boolean;
  /** Its row in `pg_attrdef`. With `generated`, the formula. An identity column has none. */
  readonly default?: Expression & { readonly oid: number };
  /** `virtual` is DuckDB's own kind, which cannot be written. */
  readonly generated?: "stored" | "virtual";
  readonly identity?: { readonly when: "always" | "byDefault"; readonly sequence: number };
  readonly collation?: string;
  readonly comment?: string;
}

interface RowSource extends InSchema {
  readonly storedName?: string;
  /** Its row type in `pg_type`, and the array of that. */
  readonly typeOid: number;
  readonly arrayTypeOid: number;
  /** The live columns, in order. */
  readonly columns: readonly ColumnDef[];
}

/** A table, or with `query` a materialized view. */
export interface TableDef extends RowSource {
  readonly kind: "table";
  /** `relnatts`: the highest number that a column ever had. */
  readonly lastColumnNumber: number;
  readonly constraints: readonly ConstraintDef[];
  /** Those behind PRIMARY KEY and UNIQUE constraints included. */
  readonly indexes: readonly IndexDef[];
  /** `reltuples`: the rows that ANALYZE last counted. */
  readonly analyzedRows?: number;
  readonly unlogged?: boolean;
  readonly onCommit?: "drop" | "deleteRows";
  readonly query?: StoredQuery;
  /** A materialized view made or refreshed WITH NO DATA. */
  readonly unpopulated?: boolean;
  /** `reloptions`, as `name=value`. They have no effect. */
  readonly options?: readonly string[];
}

export interface ViewDef extends RowSource {
  readonly kind: "view";
  readonly query: StoredQuery;
  readonly options?: readonly string[];
}

export interface StoredQuery {
  /** Of its `_RETURN` rule in `pg_rewrite`. */
  readonly ruleOid: number;
  /** One SELECT without a semicolon. Of a native view, in DuckDB's dialect. */
  readonly text: SqlText;
  /** By OID: the names that relations had when the text was written, which may qualify columns in it. */
  readonly knownAs?: Readonly<Record<number, string>>;
  /** By OID: the number of the last column that relations had when the query was made. It knows no later one. */
  readonly lastColumns?: Readonly<Record<number, number>>;
  /** The relations whose lists of column aliases the server wrote, to keep the names that the text uses. */
  readonly aliased?: readonly number[];
  readonly dependencies: readonly Dependency[];
}

export type ConstraintDef = KeyDef | CheckDef | ForeignKeyDef;

interface Constraint extends Named {
  /** `conkey`. */
  readonly columns: readonly number[];
  readonly deferrable?: boolean;
  readonly initiallyDeferred?: boolean;
  /** Added NOT VALID and not validated since. */
  readonly notValid?: boolean;
  /** It is part of DuckDB's definition of the table. The server enforces the other checks and foreign keys. */
  readonly inEngine?: boolean;
}

export interface KeyDef extends Constraint {
  readonly kind: "primaryKey" | "unique";
  /** Its index, which has the same name. */
  readonly indexOid: number;
}

export interface CheckDef extends Constraint {
  readonly kind: "check";
  readonly expression: Expression;
}

/** The letters of `confdeltype`: no action, restrict, cascade, set null, set default. */
export type ReferentialAction = "a" | "r" | "c" | "n" | "d";

export interface ForeignKeyDef extends Constraint {
  readonly kind: "foreignKey";
  readonly referencedTable: number;
  readonly referencedColumns: readonly number[];
  /** `conindid`: the unique index of the referenced table. */
  readonly referencedIndex: number;
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  /** `ON DELETE SET NULL (columns)`. */
  readonly onDeleteColumns?: readonly number[];
  readonly matchFull?: boolean;
}

export interface IndexDef extends Named {
  /** `pg_am.amname`. */
  readonly method: string;
  readonly unique: boolean;
  readonly nullsNotDistinct?: boolean;
  readonly keys: readonly IndexKey[];
  /** The numbers of the INCLUDE columns. */
  readonly include: readonly number[];
  readonly predicate?: Expression;
  readonly options?: readonly string[];
  /** The name of the DuckDB index that stands for it, if one does. */
  readonly storedName?: string;
}

export interface IndexKey {
  /** A column's number, or 0 with `expression`. */
  readonly column: number;
  readonly expression?: Expression;
  /** Its name and type in the index's own `pg_attribute` rows. */
  readonly name: string;
  readonly type: ValueType;
  readonly descending?: boolean;
  readonly nullsFirst?: boolean;
  /** These two only where the user named one. */
  readonly collation?: string;
  readonly operatorClass?: string;
}

export interface SequenceDef extends InSchema {
  readonly kind: "sequence";
  readonly type: ValueType;
  readonly start: bigint;
  readonly increment: bigint;
  readonly min: bigint;
  readonly max: bigint;
  readonly cache: bigint;
  readonly cycle: boolean;
  /** The serial or identity column, or that of OWNED BY. */
  readonly ownedBy?: { readonly table: number; readonly column: number };
  /**
   * Its position lives outside transactions, under this number, and begins at `origin`. RESTART takes a new
   * counter, which is what lets it roll back.
   */
  readonly counter: number;
  readonly origin: SequencePosition;
}

export interface SequencePosition {
  readonly lastValue: bigint;
  readonly isCalled: boolean;
}

interface NamedType extends InSchema {
  readonly arrayOid: number;
  /** That of its values. */
  readonly type: ValueType;
}

export interface DomainDef extends NamedType {
  readonly kind: "domain";
  /** What it was declared over, which may be another domain. */
  readonly base: ValueType;
  readonly notNull: boolean;
  readonly default?: Expression;
  readonly constraints: readonly CheckDef[];
  readonly collation?: string;
}

export interface CompositeDef extends NamedType {
  readonly kind: "composite";
  /** Its row in `pg_class`. */
  readonly relationOid: number;
  readonly columns: readonly ColumnDef[];
  readonly lastColumnNumber: number;
}

export interface EnumDef extends NamedType {
  readonly kind: "enum";
  /** In sort order. */
  readonly labels: readonly EnumLabel[];
}

export interface EnumLabel {
  readonly oid: number;
  readonly label: string;
  readonly sortOrder: number;
}

/** A `LANGUAGE sql` function, or if `native` a DuckDB macro, whose calls are left to DuckDB. */
export interface RoutineDef extends InSchema {
  readonly kind: "routine";
  /** The input parameters. */
  readonly parameters: readonly RoutineParameterDef[];
  /** With OUT parameters or RETURNS TABLE, a record whose fields they are. */
  readonly returns: ValueType;
  readonly returnsSet: boolean;
  /** Where `returns` is the row of a table or view: that row type's OID. */
  readonly returnsTypeOid?: number;
  /** The name of a lone OUT parameter, whose type `returns` is. */
  readonly outputName?: string;
  /** How the fields of `returns` were declared. */
  readonly outputs?: "out" | "table";
  readonly strict: boolean;
  /** `provolatile`. */
  readonly volatility: "i" | "s" | "v";
  /** `prosrc`: the body as written. */
  readonly source: string;
  /** Written as `RETURN …` or `BEGIN ATOMIC`, not as a string. */
  readonly standardBody?: boolean;
  /** The body as one SELECT, for the resolver. */
  readonly body: string;
}

export interface RoutineParameterDef {
  readonly name?: string;
  readonly type: ValueType;
  readonly variadic?: boolean;
  /** An expression in PostgreSQL's dialect. */
  readonly default?: string;
}
