import type { Node } from "@pgsql/types";
import { T } from "../types/index.js";
import type { ValueType } from "../types/model.js";
import { storeAs } from "./dml/storing.js";
import type { Expr } from "./expr.js";
import type { CastContext } from "./functions/table.js";
import type { Dependency, Environment } from "./plan.js";
import { coerce, coerceArgument, settle } from "./resolve/coerce.js";
import { resolveWithBinder } from "./resolve/index.js";
import type { Scope } from "./resolve/scope.js";
import { tableSource } from "./resolve/source.js";
import { conform, is } from "./resolve/values.js";
import { applyRules } from "./rules/index.js";
import type { Column, Relation } from "./schema.js";

export interface ExpressionOptions {
  readonly environment: Environment;
  /** What it may name. They appear unqualified in the SQL. */
  readonly columns?: readonly Pick<Column, "name" | "type" | "number" | "storedName">[];
  /** The name that may qualify them. */
  readonly table?: string;
  /** The result then has exactly this type. */
  readonly target?: ValueType;
  /** `assignment` unless given. */
  readonly context?: CastContext;
  /** The place, for errors: `check constraint`, `DEFAULT expression`. No subquery is allowed in one that is named. */
  readonly place?: string;
  /** The column that the value is for, for errors. */
  readonly column?: string;
}

export interface CompiledExpression extends Expr {
  readonly dependencies: readonly Dependency[];
  /** The numbers of the columns that it reads. */
  readonly columnNumbers: readonly number[];
}

/** An expression outside any query: a default, a check, an argument of EXECUTE. */
export function compileExpression(node: Node, options: ExpressionOptions): Promise<CompiledExpression> {
  const { environment, columns = [], table = "", place } = options;
  const tree = applyRules(node, "");
  const relation: Relation = {
    oid: 0,
    schema: "",
    name: table,
    kind: "table",
    sql: "",
    columns: columns.map((column) => ({ ...column, notNull: false })),
    keys: [],
    temporary: false,
    native: true,
  };
  return resolveWithBinder(environment, [], (root) => {
    const clause = { name: place ? `${place}s` : "this context", noSubqueries: place };
    const scope = root.with({ sources: [tableSource(relation, undefined)], clause });
    const value = toTarget(scope, scope.expression(tree), options);
    const columnNumbers = new Set(scope.uses.flatMap(({ column }) => column.origin?.columnNumber ?? []));
    return { ...value, dependencies: scope.compilation.dependencies, columnNumbers: [...columnNumbers] };
  });
}

function toTarget(
  scope: Scope,
  value: Expr,
  { target, context = "assignment", place, column }: ExpressionOptions,
): Expr {
  if (!target) return settle(scope, value);
  if (context !== "assignment") return conform(coerce(scope, value, target, context), target);
  if (column === undefined && is(target, T.bool)) return coerceArgument(scope, value, target, "CHECK");
  return storeAs(scope, value, target, column === undefined ? "the value" : `column "${column}"`, place?.toLowerCase());
}
