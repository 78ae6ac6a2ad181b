/** Which views can be written to: PostgreSQL's automatically updatable ones. */

import type { Node, RangeVar, SelectStmt } from "@pgsql/types";
import { registry } from "../functions/index.js";
import { parseStored } from "../parse/statements.js";
import type { Environment } from "../plan.js";
import { qualifiedName } from "../resolve/names.js";
import { applyRules } from "../rules/index.js";
import type { Column, Relation } from "../schema.js";
import { lastName, names, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll, rewrite } from "../tree/walk.js";

/** A view each of whose rows is one row of one table or view. */
export interface SimpleView {
  readonly view: Relation;
  readonly select: SelectStmt;
  readonly range: RangeVar;
  readonly base: Relation;
  /** For each of its columns, the one of `base` that it is, if it is one. */
  readonly origins: readonly (Column | undefined)[];
}

function refusal(views: string): string {
  return `Views ${views} are not automatically updatable.`;
}

export const NO_UPDATABLE_COLUMNS = refusal("that have no updatable columns");

/** The kinds of call in the select list, outside its subqueries. */
function callKinds({ targetList = [] }: SelectStmt, { schema, searchPath }: Environment): string[] {
  const own = rewrite({ List: { items: targetList } }, [{ SelectStmt: (): Node => ({ List: {} }) }]);
  return findAll(own, "FuncCall").flatMap(({ funcname, over, agg_star }) => {
    const [name = "", qualifier] = names(funcname).toReversed();
    const entries = registry.named(name);
    const sets = [...entries, ...schema.routines({ schema: qualifier, name }, searchPath)];
    if (over) return "window";
    if (agg_star || entries.some(({ definition }) => definition.kind !== "scalar")) return "aggregate";
    return sets.some(({ returnsSet }) => returnsSet) ? "set-returning" : [];
  });
}

/** The view's parts, or the sentence that says why it cannot be written to. */
export function simpleView(environment: Environment, view: Relation): SimpleView | string {
  const text = view.query;
  if (text === undefined) return refusal("made in DuckDB's syntax");
  const select = required(unwrap(applyRules(parseStored(text), text), "SelectStmt"));
  const clauses = {
    DISTINCT: select.distinctClause,
    "GROUP BY": select.groupClause,
    HAVING: select.havingClause,
    "UNION, INTERSECT, or EXCEPT": select.larg,
    WITH: select.withClause,
    "LIMIT or OFFSET": select.limitCount ?? select.limitOffset,
  };
  const [clause] = Object.entries(clauses).find(([, present]) => present) ?? [];
  if (clause) return refusal(`containing ${clause}`);
  const kinds = callKinds(select, environment);
  const kind = ["aggregate", "window", "set-returning"].find((each) => kinds.includes(each));
  if (kind) return refusal(`that return ${kind} functions`);

  const [item, another] = select.fromClause ?? [];
  if (!another && unwrap(item, "RangeTableSample")) return refusal("containing TABLESAMPLE");
  const range = another ? undefined : unwrap(item, "RangeVar");
  const base = range && environment.schema.relation(qualifiedName(range, environment), environment.searchPath);
  if (!range || (base?.kind !== "table" && base?.kind !== "view")) {
    return refusal("that do not select from a single table or view");
  }
  const aliases = names(range.alias?.colnames);
  const origins = unwrapAll(select.targetList, "ResTarget").map(({ val }) => {
    const fields = unwrap(val, "ColumnRef")?.fields;
    return fields && base.columns.find(({ name }, index) => (aliases[index] ?? name) === lastName(fields));
  });
  return { view, select, range, base, origins };
}

/** The numbers of the columns that a write can give values to. Undefined if not even DELETE is possible. */
export function updatableColumns(environment: Environment, relation: Relation): number[] | undefined {
  if (relation.kind === "table") return relation.columns.map(({ number }) => number);
  const simple = relation.kind === "view" ? simpleView(environment, relation) : undefined;
  if (typeof simple !== "object") return undefined;
  const inner = updatableColumns(environment, simple.base);
  return inner && simple.origins.flatMap((origin, index) => (origin && inner.includes(origin.number) ? index + 1 : []));
}
