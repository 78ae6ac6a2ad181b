import type { RangeTableSample, RangeVar } from "@pgsql/types";
import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { quoteName } from "../../quote.js";
import { T } from "../../types/index.js";
import type { Field } from "../../types/model.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import { raise } from "../expr.js";
import { filteredListing } from "../listings.js";
import { at } from "../located.js";
import { parseStored } from "../parse/statements.js";
import type { QualifiedName, Relation } from "../schema.js";
import { lastName, required, unwrap } from "../tree/nodes.js";
import { askRelation } from "./binder.js";
import { coerceArgument } from "./coerce.js";
import { dotted, qualifiedName } from "./names.js";
import type { Scope } from "./scope.js";
import { type From, orderOf, querySource, storedSource, tableSource, withAlias } from "./source.js";

/** The steps in which a repeatable sample can be sized. */
const SAMPLE_STEPS = 1_000_000;

export function resolveTable(scope: Scope, range: RangeVar): From {
  const alias = scope.level.newName("t");
  const common = range.schemaname === undefined ? scope.commonTables.get(range.relname ?? "") : undefined;
  if (!common) {
    const relation = findRelation(scope, range);
    return {
      sql: `${relation.sql} AS ${alias}`,
      sources: [withAlias(storedSource(relation, alias), range.alias)],
      empty: relation.empty,
      ordered: isSorted(relation) ? { alias, ordered: "sorted" } : undefined,
    };
  }
  common.onUse?.(scope);
  if (!common.columns) {
    const message = `WITH query "${range.relname}" does not have a RETURNING clause`;
    throw new PgError(SqlState.featureNotSupported, message, { location: range.location });
  }
  return {
    sql: `${common.sql} AS ${alias}`,
    sources: [withAlias(querySource(common.columns, alias, range.relname), range.alias)],
    ordered: orderOf(common, alias),
  };
}

const sortedViews = new WeakMap<Relation, boolean>();

function isSorted(relation: Relation): boolean {
  if (relation.kind !== "view") return false;
  const sorts = (query?: string): boolean =>
    query !== undefined && unwrap(parseStored(query), "SelectStmt")?.sortClause !== undefined;
  const sorted = sortedViews.get(relation) ?? sorts(relation.query);
  sortedViews.set(relation, sorted);
  return sorted;
}

export function findRelation(scope: Scope, range: RangeVar): Relation {
  const { environment, compilation } = scope;
  const name = qualifiedName(range, environment);
  const relation = at(
    range.location,
    () => environment.schema.relation(name, environment.searchPath) ?? foreignRelation(scope, name),
  );
  compilation.readsDuckDbData ||= relation.native;
  if (relation.oid !== 0) compilation.dependOn("relation", relation.oid);
  if (scope.routine?.volatile) compilation.readByFunctions.add(relation.oid);
  return relation;
}

/** A file, a table of an attached database, or one of DuckDB's own views. */
function foreignRelation(scope: Scope, name: QualifiedName): Relation {
  const sql = [name.database, name.schema, name.name]
    .flatMap((part) => (part === undefined ? [] : quoteName(part)))
    .join(".");
  // One of the database's own tables is never read or written as a foreign one, which has no types or constraints.
  const own = scope.environment.schema.engineRelation(name, scope.environment.searchPath);
  if (own && isDuckDbSpelling(name, own)) return own;
  const answer = own ? undefined : askRelation(scope, `SELECT * FROM ${sql}`);
  if (answer && !(answer instanceof Error)) return relationOf(name, filteredListing(name.name, sql) ?? sql, answer);
  const missing = [
    SqlState.undefinedTable,
    SqlState.invalidSchemaName,
    SqlState.invalidCatalogName,
  ] as readonly string[];
  if (answer && !(answer instanceof PgError && missing.includes(answer.code))) throw answer;
  if (name.database !== undefined) {
    throw new PgError(SqlState.featureNotSupported, `cross-database references are not implemented: "${dotted(name)}"`);
  }
  throw new PgError(SqlState.undefinedTable, `relation "${dotted(name)}" does not exist`);
}

/** `main.t` or `temp.t`, as against a name in another case, or one that the search path hides. */
function isDuckDbSpelling({ database, schema, name }: QualifiedName, own: Relation): boolean {
  const otherQualifier =
    database !== undefined || (schema !== undefined && schema.toLowerCase() !== own.schema.toLowerCase());
  return otherQualifier && (own.native || name === own.name);
}

function relationOf({ schema = "", name }: QualifiedName, sql: string, fields: readonly Field[]): Relation {
  const columns = fields.map((field, index) => ({ ...field, number: index + 1, notNull: false }));
  return { oid: 0, schema, name, kind: "table", sql, columns, keys: [], temporary: false, native: true };
}

/** Both of PostgreSQL's methods pick rows one by one here. DuckDB's SYSTEM would pick 2,048 at a time. */
export function resolveSample(
  outer: Scope,
  { relation, method, args = [], repeatable, location }: RangeTableSample,
): From {
  const name = lastName(method);
  if (name === "reservoir") throw new DuckDbSyntax("sampling");
  const refuse = (code: SqlStateCode, message: string): PgError => new PgError(code, message, { location });
  if (name !== "system" && name !== "bernoulli")
    throw refuse(SqlState.undefinedObject, `tablesample method ${name} does not exist`);
  const [size, ...more] = args;
  if (!size || more.length > 0) {
    throw refuse(
      SqlState.invalidTablesampleArgument,
      `tablesample method ${name} requires 1 argument, not ${args.length}`,
    );
  }
  const range = required(unwrap(relation, "RangeVar"));
  const table = findRelation(outer, range);
  if (table.kind === "view") {
    throw refuse(
      SqlState.featureNotSupported,
      "TABLESAMPLE clause can only be applied to tables and materialized views",
    );
  }

  const scope = outer.with({ sources: [], clause: { name: "TABLESAMPLE" } });
  const given = scope.expression(size);
  const percent = coerceArgument(scope, given, T.float8, "TABLESAMPLE").sql;
  const invalid = raise(SqlState.invalidTablesampleArgument, "sample percentage must be between 0 and 100");
  const share = `(CASE WHEN ${percent} BETWEEN 0 AND 100 THEN ${percent} / 100 ELSE ${invalid} END)`;
  const seed = repeatable && coerceArgument(scope, scope.expression(repeatable), T.float8, "REPEATABLE").sql;
  if (unwrap(repeatable, "A_Const")?.isnull) {
    throw refuse(SqlState.invalidTablesampleRepeat, "TABLESAMPLE REPEATABLE parameter cannot be null");
  }
  if (!seed) scope.compilation.volatileCalls++;
  const draw = seed ? `CAST(hash(q.rowid, ${seed}) % ${SAMPLE_STEPS} AS DOUBLE) / ${SAMPLE_STEPS}` : "random()";
  const alias = scope.level.newName("t");
  return {
    sql: `(SELECT * FROM ${table.sql} AS q WHERE ${draw} < ${share}) AS ${alias}`,
    sources: [withAlias(tableSource(table, alias), range.alias)],
  };
}
