import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";
import type { ObjectLookup } from "../sql/functions/catalog/object-aliases.js";
import { sequenceRowSql } from "../sql/functions/sequences.js";
import type { Column, Key, QualifiedName, Relation, Routine, Schema } from "../sql/schema.js";
import { arrayOf, type ValueType } from "../types/index.js";
import { printSql } from "./definitions/sql-text.js";
import { derived } from "./lazy.js";
import { columnAt, columnsOf, userType } from "./members.js";
import {
  type ColumnDef,
  type Expression,
  type IndexDef,
  type IndexKey,
  type RelationDef,
  type Snapshot,
  type TableDef,
  TEMP_SCHEMA,
  type ViewDef,
} from "./model.js";
import { aliasOid } from "./names/aliases.js";
import { isAlwaysEmpty, relationSql } from "./relation-sql.js";
import { SnapshotHolder } from "./scope.js";
import { effectivePath, search } from "./search-path.js";
import { columnDefaultSql, storedName, watchedColumns } from "./store/index.js";
import { SYSTEM_SCHEMAS } from "./system/oids.js";
import { procRowsByName, typeRowsByName } from "./system/recorded.js";
import { type SystemRelation, systemRelation, systemValueType } from "./system/relations.js";

/** A snapshot as the resolver sees it, with the relations of pg_catalog and information_schema. */
export const schemaOf: (snapshot: Snapshot) => Schema = derived((snapshot) => new SnapshotSchema(snapshot));

class SnapshotSchema extends SnapshotHolder implements Schema, ObjectLookup {
  readonly version = this.snapshot.version;
  private readonly userRelation = derived((relation: RelationDef) => describeRelation(this.snapshot, relation));

  relation(name: QualifiedName, searchPath: readonly string[]): Relation | undefined {
    return search(name, searchPath, (schema, name) => {
      const system = systemRelation(schema, name);
      if (system) return describeSystemRelation(system);
      const relation = this.snapshot.relation(schema, name);
      return relation && this.userRelation(relation);
    });
  }

  engineRelation({ database, schema, name }: QualifiedName, searchPath: readonly string[]): Relation | undefined {
    const relation = this.snapshot.engineRelation(
      [database, schema].flatMap((part) => part ?? []),
      name,
      searchPath,
    );
    return relation && this.userRelation(relation);
  }

  type(name: QualifiedName, searchPath: readonly string[]): ValueType | undefined {
    return search(name, searchPath, (schema, name) => {
      const domain = typeRowsByName(name).find((row) => row.typbasetype !== 0);
      if (domain && domain.typnamespace === SYSTEM_SCHEMAS.get(schema)) return systemValueType(domain.oid);
      const element = name.startsWith("_") ? this.snapshot.type(schema, name.slice(1)) : undefined;
      return this.snapshot.type(schema, name)?.type ?? (element && arrayOf(element.type));
    });
  }

  typeByOid(oid: number): ValueType | undefined {
    return systemValueType(oid) ?? userType(this.snapshot, oid);
  }

  routines({ database, schema, name }: QualifiedName, searchPath: readonly string[]): readonly Routine[] {
    if (database !== undefined) return [];
    // PostgreSQL never searches the temporary schema for functions.
    const schemas = schema === undefined ? effectivePath(searchPath).filter((s) => s !== TEMP_SCHEMA) : [schema];
    const found = schemas.flatMap((each) => this.snapshot.routines(each, name)).filter(({ native }) => !native);
    const signatures = found.map(({ parameters }) => parameters.map(({ type }) => type.pg.oid).join());
    return found.filter((_, index) => signatures.indexOf(signatures[index] ?? "") === index);
  }

  hasBuiltinFunction(name: string, argumentCount: number): boolean {
    return procRowsByName(name).some(({ proargtypes: { length }, pronargdefaults, provariadic }) => {
      return argumentCount >= length - pronargdefaults && (argumentCount <= length || provariadic !== 0);
    });
  }

  objectOid(alias: string, text: string, database: string, searchPath: readonly string[]): number {
    return aliasOid({ snapshot: this.snapshot, database, searchPath }, alias, text);
  }
}

const describeSystemRelation = derived((relation: SystemRelation): Relation => {
  const { oid, schema, name, columns } = relation;
  const [sql, empty] = [relationSql(relation), isAlwaysEmpty(relation)];
  return { oid, schema, name, kind: "catalog", sql, empty, columns, keys: [], temporary: false, native: false };
});

const CHECK_OPTIONS = ["local", "cascaded"] as const;

function describeRelation(snapshot: Snapshot, relation: RelationDef): Relation {
  const { oid, schema, name } = relation;
  const materialized = relation.kind === "table" && relation.query !== undefined;
  const inLake = snapshot.lake && schema !== TEMP_SCHEMA;
  return {
    oid,
    schema,
    name,
    kind: materialized ? "materializedView" : relation.kind,
    get sql() {
      if (relation.kind === "sequence") return sequenceRowSql(oid);
      const unread = unpopulatedSource(snapshot, relation);
      if (unread) throw unpopulated(unread.name);
      return snapshot.sqlName(relation);
    },
    columns: columnsOf(relation).map(describeColumn),
    keys: relation.kind === "table" ? keysOf(relation) : [],
    computedKeys: relation.kind === "table" ? computedKeysOf(snapshot, relation) : [],
    checks: relation.kind === "table" && !inLake ? checksOf(relation) : [],
    referencedColumns: relation.kind === "table" ? watchedColumns(snapshot, relation).map(({ name }) => name) : [],
    get query() {
      const own = relation.kind === "view" && !relation.native;
      return own ? printSql({ snapshot, database: "", searchPath: [] }, relation.query.text) : undefined;
    },
    checkOption: CHECK_OPTIONS.find(
      (value) => relation.kind === "view" && relation.options?.includes(`check_option=${value}`),
    ),
    inLake,
    temporary: schema === TEMP_SCHEMA,
    native: relation.native ?? false,
  };
}

/** The materialized view without data that reading the relation would come to, through any views. */
function unpopulatedSource(snapshot: Snapshot, relation: TableDef | ViewDef): TableDef | undefined {
  const reached = new Set([relation.oid]);
  for (const oid of reached) {
    const object = snapshot.objects.get(oid);
    if (object?.kind === "table" && object.unpopulated) return object;
    if (object?.kind === "view") for (const dependency of object.query.dependencies) reached.add(dependency.oid);
  }
  return undefined;
}

function unpopulated(name: string): PgError {
  return new PgError(SqlState.objectNotInPrerequisiteState, `materialized view "${name}" has not been populated`, {
    hint: "Use the REFRESH MATERIALIZED VIEW command.",
  });
}

function describeColumn(column: ColumnDef): Column {
  const { name, type, number, storedName, storedType, notNull, generated } = column;
  const value = generated
    ? { generatedSql: column.default?.sql, virtual: generated === "virtual" }
    : { defaultSql: columnDefaultSql(column) };
  return { name, type, number, storedName, storedType, notNull, identity: column.identity?.when, ...value };
}

function keysOf(table: TableDef): Key[] {
  const primary = table.constraints.find((constraint) => constraint.kind === "primaryKey");
  return table.indexes
    .filter((index) => index.unique && isPlain(index))
    .map((index) => ({
      name: index.name,
      nullsNotDistinct: index.nullsNotDistinct,
      primary: primary?.kind === "primaryKey" && primary.indexOid === index.oid,
      columns: index.keys.map((key) => columnAt(table, key.column)?.name ?? key.name),
    }));
}

function computedKeysOf(snapshot: Snapshot, table: TableDef): Relation["computedKeys"] {
  const described = ({ sql, source }: Expression) => ({
    sql,
    source: source && printSql({ snapshot, database: "", searchPath: [] }, source, table),
  });
  const part = (key: IndexKey) =>
    key.expression ? described(key.expression) : { sql: quoteName(storedName(columnAt(table, key.column) ?? key)) };
  return table.indexes
    .filter((index) => index.unique && !isPlain(index))
    .map((index) => ({
      expressions: index.keys.map(part),
      predicate: index.predicate && described(index.predicate),
      nullsNotDistinct: index.nullsNotDistinct,
    }));
}

function checksOf({ constraints }: TableDef): Relation["checks"] {
  return constraints
    .flatMap((each) => (each.kind === "check" ? { name: each.name, sql: each.expression.sql } : []))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function isPlain({ keys, predicate }: IndexDef): boolean {
  return !predicate && keys.every((key) => !key.expression);
}
