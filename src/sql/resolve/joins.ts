import type { JoinExpr } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { names, required } from "../tree/nodes.js";
import { columnsNamed } from "./columns.js";
import { applyOperator } from "./comparisons.js";
import { resolveFilter } from "./conditionals.js";
import type { Scope } from "./scope.js";
import { allColumns, joinSources, type Source, type SourceColumn, withAlias } from "./source.js";
import { choice } from "./spelling.js";
import { unify } from "./unify.js";

interface Joined {
  /** Undefined where every pair of rows matches. */
  readonly condition: string | undefined;
  readonly sources: readonly Source[];
}

interface Merged {
  readonly column: SourceColumn;
  readonly replaces: readonly SourceColumn[];
  readonly condition: string;
}

/** USING and NATURAL become an ON condition, and columns that stand for both sides. */
export function joinCondition(outer: Scope, join: JoinExpr, left: readonly Source[], right: readonly Source[]): Joined {
  const { jointype, quals, alias, join_using_alias } = join;
  const scope = outer.with({ sources: joinSources(left, right), clause: { name: "JOIN conditions" } });
  const merged = sharedNames(join, left, right).map((name) => merge(scope, join, name, left, right));
  const condition = quals ? resolveFilter(scope, quals, "JOIN/ON") : merged.map((each) => each.condition).join(" AND ");

  const optional = (sources: readonly Source[], kinds: readonly string[]): readonly Source[] =>
    kinds.includes(jointype ?? "") ? sources.map((source) => ({ ...source, optional: true })) : sources;
  const both = [...optional(left, ["JOIN_RIGHT", "JOIN_FULL"]), ...optional(right, ["JOIN_LEFT", "JOIN_FULL"])];
  if (merged.length === 0 && !alias) return { condition: condition || undefined, sources: both };

  const shared = merged.map(({ column }) => column);
  const replaced = new Set(merged.flatMap(({ replaces }) => replaces));
  const whole: Source = { columns: [...shared, ...allColumns(both).filter((column) => !replaced.has(column))] };
  const named = joinSources(both, join_using_alias ? [{ name: join_using_alias.aliasname, columns: shared }] : []);
  const sources = alias
    ? [withAlias(whole, alias)]
    : [whole, ...named.map((source) => ({ ...source, qualifiedOnly: true }))];
  return { condition: condition || undefined, sources };
}

function sharedNames(
  { isNatural, usingClause }: JoinExpr,
  left: readonly Source[],
  right: readonly Source[],
): string[] {
  if (isNatural) {
    const others = new Set(allColumns(right).map(({ name }) => name));
    return allColumns(left).flatMap(({ name }) => (others.has(name) ? name : []));
  }
  const given = names(usingClause);
  const repeated = given.find((name, index) => given.indexOf(name) !== index);
  if (repeated)
    throw new PgError(SqlState.duplicateColumn, `column name "${repeated}" appears more than once in USING clause`);
  return given;
}

function merge(
  scope: Scope,
  { jointype }: JoinExpr,
  name: string,
  left: readonly Source[],
  right: readonly Source[],
): Merged {
  const find = (sources: readonly Source[], side: string): SourceColumn => {
    const [column, other] = columnsNamed({ columns: allColumns(sources) }, name);
    if (other)
      throw new PgError(
        SqlState.ambiguousColumn,
        `common column name "${name}" appears more than once in ${side} table`,
      );
    if (!column)
      throw new PgError(
        SqlState.undefinedColumn,
        `column "${name}" specified in USING clause does not exist in ${side} table`,
      );
    if (column.table?.relation.oid)
      scope.compilation.dependOn("relation", column.table.relation.oid, column.origin?.columnNumber);
    return column;
  };
  const [a, b] = [find(left, "left"), find(right, "right")];
  const { type, values } = unify(scope, [a.value, b.value], "JOIN/USING");
  const side = jointype === "JOIN_RIGHT" ? 1 : 0;
  const value =
    jointype === "JOIN_FULL"
      ? choice(scope, values, type, (sides) => `coalesce(${sides.join(", ")})`)
      : required(values[side]);
  const kept = side === 0 ? a : b;
  const column =
    value.sql === kept.value.sql ? { ...kept, value } : { name: kept.name, caseless: kept.caseless, value };
  return { column, replaces: [a, b], condition: applyOperator(scope, "=", a.value, b.value).sql };
}
