import type { IndexElem, IndexStmt } from "@pgsql/types";
import type { ColumnDef, IndexDef, IndexKey, TableDef } from "../../catalog/model.js";
import { chooseName, hasKeyword, indexExpressions } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { outputName } from "../../sql/index.js";
import { bareName, names, required, unwrapAll } from "../../sql/tree/nodes.js";
import { T } from "../../types/index.js";
import { type DdlContext, ForDuckDb, type Handlers, unsupported } from "../context.js";
import { requireDistinctKeys } from "../integrity/validation.js";
import { duplicateRelation, findColumn, getTarget, nameOfRange, targetIn } from "../lookup.js";
import { storageOptions } from "../options.js";
import { defineExpression } from "../text/expressions.js";
import { collationOf } from "./columns.js";
import { alterStorage, engineIndexName } from "./storage.js";
import { inLake, isIndexable } from "./storage-sql.js";

const METHODS = new Set(["btree", "hash", "gist", "spgist", "gin", "brin"]);
const MAX_INDEX_COLUMNS = 32;

export function keyOf({ number, name, type }: ColumnDef): IndexKey {
  return { column: number, name, type };
}

export function relationNameTaken(context: DdlContext, table: TableDef, name: string): boolean {
  const other = targetIn(context, table.schema, name);
  const elsewhere = other !== undefined && (other.kind === "index" ? other.table : other).oid !== table.oid;
  return elsewhere || name === table.name || table.indexes.some((index) => index.name === name);
}

export function chooseIndexName(context: DdlContext, table: TableDef, columns: readonly string[], label: string) {
  const taken = (name: string) =>
    relationNameTaken(context, table, name) || table.constraints.some((constraint) => constraint.name === name);
  return chooseName(table.name, columns.join("_"), label, taken);
}

export function warnNotEnforced(context: DdlContext, table: TableDef, what: string, name: string): void {
  context.warn(`${what} "${name}" on table "${table.name}" is recorded but not enforced`, {
    detail: "DuckLake tables have no keys, checks or indexes.",
  });
}

/**
 * Adds an index to the definition, and decides what DuckDB gets for it. A unique one on plain columns becomes a
 * constraint of the table, and any other unique one an index on expressions. Of the rest, DuckDB's planner can use
 * only those on one plain column, so only they are built.
 */
export function withIndex(context: DdlContext, table: TableDef, index: IndexDef): TableDef {
  if (index.keys.length + index.include.length > MAX_INDEX_COLUMNS) {
    throw new PgError(SqlState.tooManyColumns, `cannot use more than ${MAX_INDEX_COLUMNS} columns in an index`);
  }
  const ordered = index.method === "btree" || index.method === "hash";
  if (ordered && index.keys.some(({ type }) => type.pg.oid === T.json.pg.oid && !type.native)) {
    const message = `data type json has no default operator class for access method "${index.method}"`;
    throw new PgError(SqlState.undefinedObject, message, {
      hint: "You must specify an operator class for the index or define a default operator class for the data type.",
    });
  }
  return { ...table, indexes: [...table.indexes, withStorage(context, table, index)] };
}

export function withStorage(context: DdlContext, table: TableDef, index: IndexDef): IndexDef {
  const distinct = new Set(index.keys.map(({ column }) => column)).size === index.keys.length;
  const plain = distinct && !index.predicate && index.keys.every((key) => !key.expression && isIndexable(key.type));
  const lookup = plain && index.keys.length === 1 && ["btree", "hash"].includes(index.method);
  const built = !inLake(context.snapshot, table) && (index.unique ? !plain || index.nullsNotDistinct : lookup);
  if (built && indexExpressions(index).some(({ sql }) => hasKeyword(sql, "lambda", "select", "error"))) {
    const hint = "Store the value in a generated column, and make that column unique.";
    throw unsupported("a unique index on this expression is", hint, "DuckDB cannot compute it inside an index.");
  }
  return { ...index, storedName: built ? (index.storedName ?? engineIndexName(context, index.name)) : undefined };
}

function indexedColumn(table: TableDef, name: string): ColumnDef {
  const column = findColumn(table, name);
  if (!column) throw new PgError(SqlState.undefinedColumn, `column "${name}" does not exist`);
  return column;
}

async function defineKey(context: DdlContext, table: TableDef, element: IndexElem): Promise<IndexKey> {
  const descending = element.ordering === "SORTBY_DESC";
  const nulls = element.nulls_ordering;
  const options = {
    descending,
    nullsFirst: nulls === "SORTBY_NULLS_DEFAULT" ? descending : nulls === "SORTBY_NULLS_FIRST",
    operatorClass: names(element.opclass).at(-1),
  };
  const name = element.name ?? bareName(element.expr);
  if (name !== undefined) return { ...keyOf(indexedColumn(table, name)), ...options };
  const [expression, type] = await defineExpression(context, table, required(element.expr), { kind: "indexKey" });
  return { column: 0, expression, name: outputName(element.expr).replace("?column?", "expr"), type, ...options };
}

async function defineIndex(context: DdlContext, table: TableDef, statement: IndexStmt): Promise<IndexDef> {
  const { accessMethod: method = "btree", unique = false, whereClause } = statement;
  if (unique && method !== "btree") {
    throw new PgError(SqlState.featureNotSupported, `access method "${method}" does not support unique indexes`);
  }
  const keys: IndexKey[] = [];
  for (const element of unwrapAll(statement.indexParams, "IndexElem")) {
    const key = await defineKey(context, table, element);
    const collation = collationOf(context, element.collation, key.type);
    let name = key.name;
    for (let count = 1; keys.some((other) => other.name === name); count++) name = `${key.name}${count}`;
    keys.push({ ...key, name, collation });
  }
  const included = unwrapAll(statement.indexIncludingParams, "IndexElem").map(({ name }) => {
    if (name !== undefined) return indexedColumn(table, name);
    throw new PgError(SqlState.featureNotSupported, "expressions are not supported in included columns");
  });
  const columnNames = [...keys, ...included].map(({ name }) => name);
  return {
    oid: context.newOid(),
    name: statement.idxname ?? chooseIndexName(context, table, columnNames, "idx"),
    method,
    unique,
    nullsNotDistinct: statement.nulls_not_distinct,
    keys,
    include: included.map(({ number }) => number),
    predicate: whereClause && (await defineExpression(context, table, whereClause, { kind: "indexPredicate" }))[0],
    options: storageOptions(statement.options),
  };
}

export const indexHandlers: Handlers = {
  async IndexStmt(context, statement) {
    const { accessMethod = "btree", idxname } = statement;
    // DuckDB's own method, and those of its extensions.
    if (["art", "hnsw", "rtree"].includes(accessMethod)) throw new ForDuckDb();
    const table = await getTarget(context, nameOfRange(statement.relation));
    if (table.kind !== "table") {
      throw new PgError(SqlState.wrongObjectType, `cannot create index on relation "${table.name}"`, {
        detail: `This operation is not supported for ${table.kind === "index" ? "indexes" : `${table.kind}s`}.`,
      });
    }
    if (!METHODS.has(accessMethod)) {
      throw new PgError(SqlState.undefinedObject, `access method "${accessMethod}" does not exist`);
    }
    if (idxname !== undefined && targetIn(context, table.schema, idxname)) {
      context.skipOrThrow(statement.if_not_exists, duplicateRelation(idxname));
      return "CREATE INDEX";
    }
    await context.lock(table);
    const index = await defineIndex(context, table, statement);
    const indexed = withIndex(context, table, index);
    if (inLake(context.snapshot, table))
      warnNotEnforced(context, table, index.unique ? "unique index" : "index", index.name);
    else if (index.unique) await requireDistinctKeys(context.transaction, table, index);
    await alterStorage(context, table, indexed);
    return "CREATE INDEX";
  },
};
