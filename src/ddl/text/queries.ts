/** The queries of views, materialized views and CREATE TABLE AS. */

import type { Node } from "@pgsql/types";
import { schemaOf } from "../../catalog/index.js";
import type { StoredQuery } from "../../catalog/model.js";
import { type SchemaSnapshot, VIEW_MARK } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { compile, parseStored, type QueryPlan, type Relation, rewrite } from "../../sql/index.js";
import type { Dependency } from "../../sql/plan.js";
import { names, unwrap } from "../../sql/tree/nodes.js";
import { canonical, decimalOf, type Field, MAX_DECIMAL_WIDTH, T, type ValueType } from "../../types/index.js";
import { type DdlContext, ForDuckDb } from "../context.js";
import { deparse, requirePrintable } from "./deparse.js";
import { normalize, type Ranges, rangesOf } from "./query-text.js";
import { followRelationRenames, readAsWholeRows, withColumnAliases } from "./revisions.js";
import { Names, render } from "./sql-text.js";

export interface CompiledQuery {
  readonly plan: QueryPlan;
  readonly fields: readonly Field[];
  /** Gives exactly the types of `fields`. */
  readonly sql: string;
}

/** A materialized view that has no rows yet cannot be read, but other queries can be defined over it. */
function asIfPopulated(snapshot: SchemaSnapshot): SchemaSnapshot {
  const empty = [...snapshot.objects.values()].filter((object) => object.kind === "table" && object.unpopulated);
  return snapshot.with(new Map(empty.map((view) => [view.oid, { ...view, unpopulated: undefined }])));
}

/** A column that was added after a query was stored must not catch one of its names, nor join in a NATURAL JOIN. */
function withoutLaterColumns(snapshot: SchemaSnapshot, { lastColumns = {} }: StoredQuery, whole: ReadonlySet<number>) {
  const narrowed = Object.entries(lastColumns).flatMap(([oid, last]) => {
    const relation = snapshot.objects.get(Number(oid));
    if ((relation?.kind !== "table" && relation?.kind !== "view") || whole.has(relation.oid)) return [];
    return [[relation.oid, { ...relation, columns: relation.columns.filter(({ number }) => number <= last) }] as const];
  });
  return snapshot.with(new Map(narrowed));
}

/** `text` is what the locations in `node` point into. */
export async function compileQuery(
  context: DdlContext,
  node: Node,
  text: string,
  { toRun = false, stored }: { readonly toRun?: boolean; readonly stored?: StoredQuery } = {},
): Promise<CompiledQuery> {
  const types = context.parameters.map(({ type }) => type);
  const current = toRun ? context.snapshot : asIfPopulated(context.snapshot);
  const snapshot = stored
    ? withoutLaterColumns(current, stored, readAsWholeRows(node, rangesOf(node, context.environment)))
    : current;
  const plan = await compile({ node, text }, types, { ...context.environment, schema: schemaOf(snapshot) });
  if (plan.kind === "duckdb") throw new ForDuckDb();
  const columns = (plan.columns ?? []).map(({ name, type }, index) => ({ name, ...storable(`c${index}`, type) }));
  const list = columns.map(({ sql }) => sql).join(", ") || "NULL";
  const aliases = columns.map((_, index) => `c${index}`).join(", ") || "c0";
  const fields = columns.map(({ name, type }) => ({ name, type }));
  return { plan, fields, sql: `SELECT ${list} FROM (${plan.sql}) AS ${VIEW_MARK}(${aliases})` };
}

/** A result column can be held as its own text, which a stored column cannot. */
function storable(sql: string, type: ValueType): { readonly sql: string; readonly type: ValueType } {
  if (type.pg.oid === T.unknown.pg.oid) return { sql: `CAST(${sql} AS VARCHAR)`, type: T.text };
  if (!type.native || type.source) return { sql, type };
  if (type.pg.oid === T.bpchar.pg.oid) return { sql: `rtrim(${sql}, ' ')`, type: T.bpchar };
  const usual = canonical(type);
  // A reg* value comes as its name, a zero byte and its OID.
  const value = usual.duckdb === "UINTEGER" ? `split_part(${sql}, chr(0), 2)` : sql;
  return { sql: `CAST(${value} AS ${usual.duckdb})`, type: usual };
}

/** A table outlives its query's values, so a numeric with no declared precision gets all the digits there are. */
export function widened(type: ValueType): ValueType {
  return type.decimal && type.typmod < 0 ? decimalOf({ ...type.decimal, width: MAX_DECIMAL_WIDTH }) : type;
}

export function withAliases(fields: readonly Field[], aliases: readonly Node[] | undefined, tooMany: string): Field[] {
  const given = names(aliases);
  if (given.length > fields.length) throw new PgError(SqlState.syntaxError, tooMany);
  return fields.map((field, index) => ({ ...field, name: given[index] ?? field.name }));
}

/** The form in which a query is stored. */
export function storeQuery(
  context: DdlContext,
  node: Node,
  resolved: readonly Dependency[],
  earlier: Pick<StoredQuery, "ruleOid"> & Partial<StoredQuery>,
): StoredQuery {
  requirePrintable(node);
  const ranges = rangesOf(node, context.environment);
  const whole = readAsWholeRows(node, ranges);
  const last = ({ oid, columns }: Relation) =>
    (whole.has(oid) ? undefined : earlier.lastColumns?.[oid]) ?? Math.max(0, ...columns.map(({ number }) => number));
  const lastColumns = Object.fromEntries([...ranges.values()].map((relation) => [relation.oid, last(relation)]));
  // The stars of a query that was stored before are expanded already, as far as they can be.
  const normal = earlier.text ? node : normalize(node, ranges);
  return { ...earlier, lastColumns, ...freeze(context, normal, ranges, resolved) };
}

function freeze({ snapshot, environment }: DdlContext, node: Node, ranges: Ranges, resolved: readonly Dependency[]) {
  const stored = new Names(snapshot, environment, resolved);
  const frozen = rewrite(node, [
    stored.rule,
    {
      RangeVar({ catalogname: _database, schemaname: _schema, ...range }) {
        const relation = ranges.get(range.location);
        if (!relation) return undefined;
        if (relation.kind === "catalog") return { RangeVar: { ...range, schemaname: relation.schema } };
        return { RangeVar: { ...range, relname: stored.standIn({ kind: "relation", oid: relation.oid }) } };
      },
    },
  ]);
  const knownAs = Object.fromEntries([...ranges.values()].map(({ oid, name }) => [oid, name]));
  return { text: stored.text(deparse(frozen, true)), knownAs, dependencies: stored.dependencies };
}

/** The query's text with the schemas of the relations and types that exist written out. */
export function qualifiedQuery(context: DdlContext, node: Node): string {
  requirePrintable(node);
  return render(freeze(context, node, rangesOf(node, context.environment), []).text, context.snapshot);
}

export function parseQuery(context: DdlContext, stored: StoredQuery) {
  const text = render(stored.text, context.snapshot);
  const node = parseStored(text);
  const ranges = rangesOf(node, context.environment);
  return { node: followRelationRenames(node, ranges, stored.knownAs ?? {}), text, ranges };
}

export type Revision = (node: Node, ranges: Ranges) => Node;

/** Changes a stored query's text. Its names are read in the schema as it is now. */
export function reviseQuery(context: DdlContext, query: StoredQuery, revision: Revision): StoredQuery {
  const { node, ranges } = parseQuery(context, query);
  const revised = revision(node, ranges);
  const listed = withColumnAliases(node, ranges);
  const added = [...withColumnAliases(revised, ranges)].filter((oid) => !listed.has(oid));
  const aliased = added.length > 0 ? [...(query.aliased ?? []), ...added] : query.aliased;
  return { ...query, ...freeze(context, revised, ranges, query.dependencies), aliased };
}

/** The SELECT … INTO that a statement is, as CREATE TABLE AS would have it. */
export function withoutInto(node: Node): Node {
  const select = unwrap(node, "SelectStmt");
  if (!select) return node;
  const { intoClause: _into, larg, ...rest } = select;
  return { SelectStmt: larg ? { ...rest, larg: unwrap(withoutInto({ SelectStmt: larg }), "SelectStmt") } : rest };
}
