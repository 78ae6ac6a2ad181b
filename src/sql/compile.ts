import type { Node } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../errors.js";
import { T } from "../types/index.js";
import type { FormatSettings, ValueType } from "../types/model.js";
import { DuckDbSyntax } from "./duckdb-syntax.js";
import type { Environment, Plan, PostgresStatement, QueryPlan } from "./plan.js";
import type { Compilation } from "./resolve/compilation.js";
import { resolveWithBinder } from "./resolve/index.js";
import type { Scope } from "./resolve/scope.js";
import { is } from "./resolve/values.js";
import { applyRules } from "./rules/index.js";
import { resolveStatement } from "./statement.js";
import { bodyOf, type Tag, tagOf, unwrap } from "./tree/nodes.js";

const QUERY_TAGS = new Set<Tag>(["SelectStmt", "InsertStmt", "UpdateStmt", "DeleteStmt", "MergeStmt"]);

/** Sized in characters of SQL. */
const plans = new LRUCache<string, Plan>({
  max: 4000,
  maxSize: 8_000_000,
  maxEntrySize: 500_000,
  sizeCalculation: (plan, key) => key.length + (plan.kind === "query" ? plan.sql.length : 0),
});

const identities = new WeakMap<object, number>();
let lastIdentity = 0;
const settingKeys = new WeakMap<FormatSettings, string>();

/** Whether `compile` takes it. SELECT INTO makes a table, so it is not a query. */
export function isQuery(node: Node): boolean {
  let select = unwrap(node, "SelectStmt");
  while (select?.larg) select = select.larg;
  return QUERY_TAGS.has(tagOf(node)) && !select?.intoClause;
}

/** `parameterTypes` are those that the client declared, or that the values narrowed; the rest are inferred. */
export async function compile(
  statement: Pick<PostgresStatement, "node" | "text">,
  parameterTypes: readonly (ValueType | undefined)[],
  environment: Environment,
): Promise<Plan> {
  const key = planKey(statement.node, parameterTypes, environment);
  const known = plans.get(key);
  if (known) return known;
  const plan = await compileAnew(statement, parameterTypes, environment);
  if (plan.kind !== "query" || !plan.momentary) plans.set(key, plan);
  return plan;
}

function planKey(node: Node, parameterTypes: readonly (ValueType | undefined)[], environment: Environment): string {
  const { schema, database, user, searchPath, settings } = environment;
  const tree = bodyOf(node);
  if (!identities.has(tree)) identities.set(tree, ++lastIdentity);
  if (!settingKeys.has(settings)) settingKeys.set(settings, Object.values(settings).join());
  const types = parameterTypes.map((type) => type && `${type.pg.oid} ${type.duckdb} ${type.decimal?.floating}`);
  return [
    identities.get(tree),
    schema.version,
    database,
    user,
    settingKeys.get(settings),
    types.join(),
    ...searchPath,
  ].join("\0");
}

async function compileAnew(
  { node, text }: Pick<PostgresStatement, "node" | "text">,
  parameterTypes: readonly (ValueType | undefined)[],
  environment: Environment,
): Promise<Plan> {
  try {
    const tree = applyRules(node, text);
    const declared = parameterTypes.map((type) => (type && is(type, T.unknown) ? undefined : type));
    return await resolveWithBinder(environment, declared, (scope) => planQuery(scope, tree));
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
    dependencies: compilation.dependencies,
    volatile: compilation.volatileCalls > 0,
    momentary: compilation.momentary,
  };
}

function inferredParameters({ parameters }: Compilation): ValueType[] {
  return Array.from(parameters, (type, index) => {
    if (type) return type;
    throw new PgError(SqlState.indeterminateDatatype, `could not determine data type of parameter $${index + 1}`);
  });
}
