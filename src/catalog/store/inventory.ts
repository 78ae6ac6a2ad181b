import { type Connection, HIDDEN_SCHEMA } from "../../engine/index.js";
import { grouped } from "../../grouped.js";
import { quoteText } from "../../quote.js";
import { TEMP_SCHEMA } from "../model.js";
import { SCRATCH_PREFIX } from "./names.js";
import type { Location } from "./snapshot.js";

/** One object of DuckDB's own catalog. */
export interface Entry {
  readonly kind: "schema" | "table" | "view" | "index" | "sequence" | "enum" | "routine";
  /** DuckDB's OID. It outlives an ALTER but not a restart, nor on a lake any change of the schema. */
  readonly id: number;
  /** PostgreSQL's name for it. Of a schema: its own name. */
  readonly schema: string;
  readonly name: string;
  readonly comment: string | null;
  /** Of a table, view or index: its CREATE statement. Of a macro: its body. */
  readonly sql: string;
  /** Of an enum: its labels. Of a macro: its parameters. Of a sequence: its options. Of an index: its table, then its keys. */
  readonly items: readonly string[];
}

export interface EngineColumn {
  readonly relation: number;
  readonly name: string;
  readonly type: string;
  readonly nullable: boolean;
  /** A generated column's formula is here too. */
  readonly fallback: string | null;
  readonly comment: string | null;
}

export interface EngineConstraint {
  readonly relation: number;
  readonly kind: "PRIMARY KEY" | "UNIQUE" | "CHECK" | "FOREIGN KEY";
  readonly columns: readonly string[];
  readonly expression: string | null;
  readonly referencedTable: string | null;
  readonly referencedColumns: readonly string[];
}

interface Details {
  readonly columns: ReadonlyMap<number, readonly EngineColumn[]>;
  readonly constraints: ReadonlyMap<number, readonly EngineConstraint[]>;
}

/** Per kind: the function that lists it, then its id, name, SQL, items, and which rows are wanted. */
const SOURCES: Readonly<Record<Entry["kind"], readonly [string, string, string, string, string, string]>> = {
  schema: ["duckdb_schemas", "oid", "schema_name", "''", "[]", "schema_name <> 'main' AND NOT internal"],
  table: ["duckdb_tables", "table_oid", "table_name", "sql", "[]", "NOT internal"],
  view: ["duckdb_views", "view_oid", "view_name", "sql", "[]", "NOT internal"],
  index: [
    "duckdb_indexes",
    "index_oid",
    "index_name",
    "sql",
    "list_prepend(table_name, CAST(expressions AS VARCHAR[]))",
    "true",
  ],
  sequence: [
    "duckdb_sequences",
    "sequence_oid",
    "sequence_name",
    "''",
    "[start_value, increment_by, min_value, max_value, CAST(cycle AS BIGINT)]",
    "true",
  ],
  enum: ["duckdb_types", "type_oid", "type_name", "''", "labels", "NOT internal AND logical_type = 'ENUM'"],
  routine: ["duckdb_functions", "function_oid", "function_name", "macro_definition", "parameters", "NOT internal"],
};

export const ALL_KINDS = Object.keys(SOURCES) as readonly Entry["kind"][];

function ours(location: Location): string {
  return `database_name IN (${quoteText(location.catalog)}, 'temp') AND schema_name <> ${quoteText(HIDDEN_SCHEMA)}`;
}

/** Lists the database's objects and the connection's temporary ones, in one round trip. */
export async function listEntries(connection: Connection, location: Location, kinds: readonly Entry["kind"][]) {
  const schema = `CASE WHEN database_name = 'temp' THEN '${TEMP_SCHEMA}'
    WHEN schema_name = 'main' THEN 'public' ELSE schema_name END`;
  const selects = kinds.map((kind) => {
    const [source, id, name, sql, items, wanted] = SOURCES[kind];
    return `SELECT '${kind}' AS kind, ${id} AS id, ${schema} AS schema, ${name} AS name, comment,
        coalesce(${sql}, '') AS sql, CAST(coalesce(${items}, []) AS VARCHAR[]) AS items
      FROM ${source}() WHERE ${ours(location)} AND ${wanted} AND NOT starts_with(${name}, '${SCRATCH_PREFIX}')`;
  });
  return objectRows<Entry>(connection, `${selects.join(" UNION ALL ")} ORDER BY schema, name, kind, sql`);
}

/** The columns and constraints of some tables and views. */
export async function readDetails(
  connection: Connection,
  location: Location,
  ids: readonly number[],
): Promise<Details> {
  if (ids.length === 0) return { columns: new Map(), constraints: new Map() };
  const wanted = `${ours(location)} AND table_oid IN (SELECT unnest([${ids.join(", ")}]))`;
  const columns = await objectRows<EngineColumn>(
    connection,
    `SELECT table_oid AS relation, column_name AS name, data_type AS type, is_nullable AS nullable,
       column_default AS fallback, comment
     FROM duckdb_columns() WHERE ${wanted} ORDER BY table_oid, column_index`,
  );
  const constraints = await objectRows<EngineConstraint>(
    connection,
    `SELECT table_oid AS relation, constraint_type AS kind, constraint_column_names AS columns, expression,
       referenced_table AS "referencedTable", referenced_column_names AS "referencedColumns"
     FROM duckdb_constraints() WHERE ${wanted} AND constraint_type <> 'NOT NULL' ORDER BY table_oid, constraint_index`,
  );
  const relationOf = ({ relation }: { readonly relation: number }) => [relation];
  return { columns: grouped(columns, relationOf), constraints: grouped(constraints, relationOf) };
}

/** The rows of a query as objects, by column name. One JSON value crosses from DuckDB, which is the quickest way. */
async function objectRows<Row>(connection: Connection, sql: string): Promise<Row[]> {
  const [[json] = []] = await connection.rows(`SELECT CAST(to_json(list(r)) AS VARCHAR) FROM (${sql}) AS r`);
  return JSON.parse(String(json)) ?? [];
}
