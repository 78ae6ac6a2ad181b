/** From the names in a statement to objects, with PostgreSQL's errors. */

import type { RangeVar } from "@pgsql/types";
import {
  type ColumnDef,
  type ConstraintDef,
  type IndexDef,
  type RelationDef,
  type TableDef,
  TEMP_SCHEMA,
  type ViewDef,
} from "../catalog/model.js";
import { foldCase, needs, storedName, TEMP } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import type { QualifiedName } from "../sql/schema.js";
import { type DdlContext, ForDuckDb } from "./context.js";

/** What can stand where a statement names a relation. */
export type Target = RelationDef | IndexTarget;

export interface IndexTarget {
  readonly kind: "index";
  readonly name: string;
  readonly table: TableDef;
  readonly index: IndexDef;
}

export type Columned = Pick<TableDef, "name" | "columns" | "native">;

export type RelationWord = "table" | "view" | "materialized view" | "sequence" | "index";

export const SYSTEM_SCHEMAS = new Set(["pg_catalog", "information_schema", "pg_toast"]);

export function wordFor(target: Target): RelationWord {
  return target.kind === "table" && target.query ? "materialized view" : target.kind;
}

export function withArticle(word: string): string {
  return `${word === "index" ? "an" : "a"} ${word}`;
}

export function notA(target: Target, word: string, hint?: string): PgError {
  return new PgError(SqlState.wrongObjectType, `"${target.name}" is not ${withArticle(word)}`, hint ? { hint } : {});
}

export function nameOfRange({ catalogname, schemaname, relname = "" }: RangeVar = {}): QualifiedName {
  return { database: catalogname, schema: schemaname, name: relname };
}

export function nameOfParts(parts: readonly string[]): QualifiedName {
  if (parts.length > 3) {
    throw new PgError(SqlState.syntaxError, `improper qualified name (too many dotted names): ${parts.join(".")}`);
  }
  return { database: parts.at(-3), schema: parts.at(-2), name: parts.at(-1) ?? "" };
}

export function dotted({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

/** The model's name for a schema, which has other spellings too. */
function ownName(context: DdlContext, schema: string): string {
  if (/^pg_temp(_\d+)?$/.test(schema)) return TEMP_SCHEMA;
  return context.snapshot.schema(schema === "main" ? "public" : schema)?.name ?? schema;
}

export function missingSchema(name: string): PgError {
  return new PgError(SqlState.invalidSchemaName, `schema "${name}" does not exist`);
}

export function lacksSchema(context: DdlContext, { schema }: QualifiedName): boolean {
  if (schema === undefined || SYSTEM_SCHEMAS.has(schema)) return false;
  const name = ownName(context, schema);
  return name !== TEMP_SCHEMA && !context.snapshot.schema(name);
}

/** A name in a database that was attached in DuckDB's way is DuckDB's business. */
export async function requireOwnDatabase(context: DdlContext, name: QualifiedName): Promise<void> {
  const { catalog } = context.snapshot.location;
  const other = name.database ?? (lacksSchema(context, name) ? name.schema : undefined);
  if (other === undefined || name.database === context.environment.database || name.database === catalog) return;
  const attached = await context.connection.rows("SELECT database_name FROM duckdb_databases() WHERE NOT internal");
  if (attached.some(([database]) => foldCase(String(database)) === foldCase(other))) throw new ForDuckDb();
  if (name.database === undefined) return;
  const message = `cross-database references are not implemented: "${name.database}.${dotted(name)}"`;
  throw new PgError(SqlState.featureNotSupported, message);
}

/** The first answer that `find` gives, over the schemas in which the name can be. */
export function search<Found>(context: DdlContext, name: QualifiedName, find: (schema: string) => Found | undefined) {
  const path = name.schema === undefined ? context.environment.searchPath : [name.schema];
  const schemas = path.map((schema) => ownName(context, schema));
  if (name.schema === undefined && !schemas.includes(TEMP_SCHEMA)) schemas.unshift(TEMP_SCHEMA);
  for (const schema of schemas) {
    const found = find(schema);
    if (found) return found;
  }
  return undefined;
}

export function targetIn({ snapshot }: DdlContext, schema: string, name: string): Target | undefined {
  const index = snapshot.index(schema, name);
  return snapshot.relation(schema, name) ?? (index && { kind: "index", name, ...index });
}

export async function findTarget(context: DdlContext, name: QualifiedName): Promise<Target | undefined> {
  await requireOwnDatabase(context, name);
  const target = search(context, name, (schema) => targetIn(context, schema, name.name));
  const { schema, searchPath } = context.environment;
  if (!target && schema.relation({ schema: name.schema, name: name.name }, searchPath)) {
    throw new PgError(SqlState.insufficientPrivilege, `permission denied: "${name.name}" is a system catalog`);
  }
  return target;
}

function missingRelation(context: DdlContext, name: QualifiedName): PgError {
  if (lacksSchema(context, name)) return missingSchema(name.schema ?? "");
  return new PgError(SqlState.undefinedTable, `relation "${dotted(name)}" does not exist`);
}

export async function getTarget(context: DdlContext, name: QualifiedName): Promise<Target> {
  const target = await findTarget(context, name);
  if (!target) throw missingRelation(context, name);
  return target;
}

/** For ALTER … IF EXISTS. */
export async function optionalTarget(context: DdlContext, range: RangeVar | undefined, optional: boolean | undefined) {
  const name = nameOfRange(range);
  const target = await findTarget(context, name);
  if (!target) context.skipOrThrow(optional, missingRelation(context, name), `relation "${name.name}" does not exist`);
  return target;
}

export function findColumn(relation: Columned, name: string): ColumnDef | undefined {
  const alike = (column: ColumnDef) => relation.native && foldCase(column.name) === foldCase(name);
  return relation.columns.find((column) => column.name === name) ?? relation.columns.find(alike);
}

export function missingColumn(relation: { readonly name: string }, name: string): PgError {
  return new PgError(SqlState.undefinedColumn, `column "${name}" of relation "${relation.name}" does not exist`);
}

export function getColumn(relation: TableDef | ViewDef, name: string): ColumnDef {
  const column = findColumn(relation, name);
  if (!column) throw missingColumn(relation, name);
  return column;
}

export function columnAt(relation: Columned, number: number): ColumnDef {
  const column = relation.columns.find((candidate) => candidate.number === number);
  if (!column) throw new Error(`column ${number} is missing from "${relation.name}"`);
  return column;
}

/** The PRIMARY KEY or UNIQUE constraint that an index is there for, if any. */
export function constraintOf(table: TableDef, index: IndexDef): ConstraintDef | undefined {
  return table.constraints.find((constraint) => "indexOid" in constraint && constraint.indexOid === index.oid);
}

export function indexOf(table: TableDef, constraint: ConstraintDef): IndexDef | undefined {
  return table.indexes.find(({ oid }) => "indexOid" in constraint && constraint.indexOid === oid);
}

/** The schema in which a new object goes. */
export async function creationSchema(context: DdlContext, name: QualifiedName, temporary = false): Promise<string> {
  await requireOwnDatabase(context, name);
  if (lacksSchema(context, name)) throw missingSchema(name.schema ?? "");
  const usable = (schema: string) => !lacksSchema(context, { schema, name: name.name });
  const chosen = name.schema ?? (temporary ? TEMP_SCHEMA : context.environment.searchPath.find(usable));
  if (chosen === undefined) throw new PgError(SqlState.invalidSchemaName, "no schema has been selected to create in");
  const schema = ownName(context, chosen);
  if (temporary && schema !== TEMP_SCHEMA) {
    throw new PgError(SqlState.invalidTableDefinition, "cannot create temporary relation in non-temporary schema");
  }
  if (SYSTEM_SCHEMAS.has(schema)) {
    throw new PgError(SqlState.insufficientPrivilege, `permission denied to create "${schema}.${name.name}"`, {
      detail: "System catalog modifications are currently disallowed.",
    });
  }
  if (schema === TEMP_SCHEMA && !context.snapshot.schema(schema)) context.put(TEMP);
  return schema;
}

export async function rangeSchema(context: DdlContext, range: RangeVar | undefined): Promise<string> {
  const schema = await creationSchema(context, nameOfRange(range), range?.relpersistence === "t");
  if (schema !== TEMP_SCHEMA || range?.relpersistence !== "u") return schema;
  throw new PgError(SqlState.invalidTableDefinition, "only temporary relations may be created in temporary schemas");
}

export function duplicateRelation(name: string): PgError {
  return new PgError(SqlState.duplicateTable, `relation "${name}" already exists`);
}

/** Whether a new table or view can have the name. With `optional`, a relation that has it gives a notice. */
export function claimName(context: DdlContext, schema: string, name: string, optional?: boolean): boolean {
  if (targetIn(context, schema, name)) {
    context.skipOrThrow(optional, duplicateRelation(name));
    return false;
  }
  const type = context.snapshot.type(schema, name);
  if (!type) return true;
  if (type.kind === "composite") throw duplicateRelation(name);
  throw new PgError(SqlState.duplicateObject, `type "${name}" already exists`, {
    hint: "A relation has an associated type of the same name, so you must use a name that doesn't conflict with any existing type.",
  });
}

/**
 * Another name for DuckDB to know a relation by: where it has one that differs only in case, or where its views would
 * read a temporary table in the place of the one that they were made on.
 */
export function storedNameFor(context: DdlContext, schema: string, name: string, oid: number): string | undefined {
  const { snapshot } = context;
  const hidden = (other: TableDef | ViewDef) =>
    schema === TEMP_SCHEMA &&
    other.schema === "public" &&
    [...snapshot.objects.values()].some((each) => each.kind === "view" && needs(each).has(other.oid));
  const clashes = snapshot
    .alike(name)
    .filter((other) => other.kind === "table" || other.kind === "view")
    .some(
      (other) =>
        other.oid !== oid &&
        (other.schema === schema || hidden(other)) &&
        foldCase(storedName(other)) === foldCase(name),
    );
  return clashes ? `${name}_${oid}` : undefined;
}
