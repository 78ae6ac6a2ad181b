/** From a query's tree to its plan. */

import type { Node } from "@pgsql/types";
import { type Notice, PgError, SqlState } from "../errors.js";
import { T } from "../types/index.js";
import type { ValueType } from "../types/model.js";
import { DuckDbSyntax } from "./duckdb-syntax.js";
import { canAttemptNarrowly, narrowAttempt } from "./narrow-attempt.js";
import type { Environment, Plan, PostgresStatement, QueryPlan } from "./plan.js";
import type { Compilation } from "./resolve/compilation.js";
import { resolveWithBinder } from "./resolve/index.js";
import type { Scope } from "./resolve/scope.js";
import { is } from "./resolve/values.js";
import { applyRules } from "./rules/index.js";
import { resolveStatement } from "./statement.js";
import { type Tag, tagOf, unwrap } from "./tree/nodes.js";

const QUERY_TAGS = new Set<Tag>(["SelectStmt", "InsertStmt", "UpdateStmt", "DeleteStmt", "MergeStmt"]);

/** SELECT INTO makes a table, so it is not a query. */
export function hasPlan(node: Node): boolean {
  let select = unwrap(node, "SelectStmt");
  while (select?.larg) select = select.larg;
  return QUERY_TAGS.has(tagOf(node)) && !select?.intoClause;
}

export async function planStatement(
  { node, text }: Pick<PostgresStatement, "node" | "text">,
  parameterTypes: readonly (ValueType | undefined)[],
  environment: Environment,
): Promise<Plan> {
  try {
    const tree = applyRules(node, text);
    const declared = parameterTypes.map((type) => (type && is(type, T.unknown) ? undefined : type));
    const resolve = (narrow: boolean) =>
      resolveWithBinder(environment, declared, (scope) => {
        scope.compilation.narrow = narrow;
        return { plan: planQuery(scope, tree), widens: scope.compilation.widens };
      });
    const { plan, widens } = await resolve(false);
    if (!widens || !canAttemptNarrowly(tree, plan)) return plan;
    return { ...plan, attempt: { sql: narrowAttempt(tree, plan, (await resolve(true)).plan) } };
  } catch (error) {
    if (error instanceof DuckDbSyntax) return { kind: "duckdb" };
    throw error;
  }
}

function planQuery(scope: Scope, node: Node): QueryPlan {
  const { command, sql, columns, bounded = false } = resolveStatement(scope, node);
  const { compilation } = scope;
  return {
    kind: "query",
    command,
    sql,
    before: compilation.before,
    after: [...compilation.after, ...compilation.cleanUp],
    parameters: inferredParameters(compilation),
    columns:
      columns?.map(({ name, type, origin }) => ({
        name,
        type,
        tableOid: 0,
        columnNumber: 0,
        ...(origin?.tableOid ? origin : {}),
      })) ?? null,
    bounded: bounded || columns === null,
    writes: compilation.writes,
    warning: unseenWrites(compilation),
    dependencies: compilation.dependencies,
    volatile: compilation.volatileCalls > 0,
    momentary: compilation.momentary,
    uses: compilation.uses,
    verbatim: [...compilation.verbatim],
  };
}

function unseenWrites({ writes, readByFunctions }: Compilation): Notice | undefined {
  const table = writes.find(({ relation }) => readByFunctions.has(relation.oid))?.relation.name;
  if (table === undefined) return undefined;
  return {
    severity: "WARNING",
    code: SqlState.warning,
    message: `a volatile function read table "${table}" as it was before this statement`,
    detail: "In PostgreSQL it would also see the rows that the statement had written so far.",
    hint: "Write one row a statement, or declare the function STABLE if that is what it should do.",
  };
}

function inferredParameters({ parameters }: Compilation): ValueType[] {
  return Array.from(parameters, (type, index) => {
    if (type) return type;
    throw new PgError(SqlState.indeterminateDatatype, `could not determine data type of parameter $${index + 1}`);
  });
}
