import type { ColumnRef, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { at } from "../located.js";
import { names, required, unwrap } from "../tree/nodes.js";
import { type Found, findSource, isStar, readColumn, requireSource, structMember } from "./columns.js";
import type { Scope } from "./scope.js";
import { type SourceColumn, visibleColumns } from "./source.js";
import { fieldsOf, isNested, isRecord } from "./values.js";

/** One output of a select list, not yet resolved: GROUP BY must be resolved first, and may refer to it. */
export interface Target {
  readonly name: string;
  /** Set where it is a plain column. */
  readonly column?: SourceColumn;
  resolve(scope: Scope): Expr;
}

/** The outputs that `*`, `t.*` or `(row).*` stands for. Undefined for any other node. */
export function expandStar(scope: Scope, node: Node): Target[] | undefined {
  const reference = unwrap(node, "ColumnRef");
  if (reference && isStar(reference)) {
    return at(reference.location, () => starColumns(scope, reference)).map((found) => ({
      name: found.column.name,
      column: found.column,
      resolve: (inner) => readColumn(inner, found, reference.location),
    }));
  }
  const { arg, indirection = [] } = unwrap(node, "A_Indirection") ?? {};
  if (!arg || !unwrap(indirection.at(-1), "A_Star")) return undefined;
  return starFields(scope, { A_Indirection: { arg, indirection: indirection.slice(0, -1) } });
}

function starColumns(scope: Scope, { fields }: ColumnRef): Found[] {
  const parts = names(fields);
  if (parts.length === 0) {
    if (scope.sources.length === 0)
      throw new PgError(SqlState.syntaxError, "SELECT * with no tables specified is not valid");
    const sources = scope.sources.filter(({ qualifiedOnly }) => !qualifiedOnly);
    return sources.flatMap((source) => visibleColumns(source).map((column) => ({ owner: scope, source, column })));
  }
  if (!findSource(scope, parts) && structMember(scope, parts, undefined, true))
    throw new DuckDbSyntax("struct expansion");
  const { owner, source } = requireSource(scope, parts);
  return visibleColumns(source).map((column) => ({ owner, source, column }));
}

function starFields(scope: Scope, row: Node): Target[] {
  const height = scope.uses.length;
  const { type } = scope.expression(row);
  scope.uses.length = height;
  if (isNested(type)) throw new DuckDbSyntax("struct expansion");
  if (!isRecord(type)) throw new PgError(SqlState.wrongObjectType, `type ${type.pg.sqlName} is not composite`);
  return (type.fields ?? []).map(({ name }, index) => ({
    name,
    resolve: (inner) => required(fieldsOf(inner.expression(row))[index]),
  }));
}
