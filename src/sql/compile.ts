import type { Node } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import type { FormatSettings, ValueType } from "../types/model.js";
import { isLongQuery, planInBackground } from "./background/index.js";
import type { Environment, Plan, PostgresStatement } from "./plan.js";
import { hasPlan, planStatement } from "./planner.js";
import { bodyOf } from "./tree/nodes.js";

/** A plan holds on to the schema that it was compiled against, so each schema has its own, which go when it does. */
const plansBySchema = new WeakMap<Environment["schema"], LRUCache<string, Plan>>();
/** Sized in characters of SQL. Charging this much more for each plan bounds their number too. */
const PLAN_OVERHEAD = 2000;

function plansOf({ schema }: Environment): LRUCache<string, Plan> {
  const plans =
    plansBySchema.get(schema) ??
    new LRUCache<string, Plan>({
      maxSize: 8_000_000,
      maxEntrySize: 500_000,
      sizeCalculation: (plan, key) => PLAN_OVERHEAD + key.length + (plan.kind === "query" ? plan.sql.length : 0),
    });
  plansBySchema.set(schema, plans);
  return plans;
}

const identities = new WeakMap<object, number>();
let lastIdentity = 0;
const settingKeys = new WeakMap<FormatSettings, string>();

/** Whether `compile` takes it. */
export function isQuery(node: Node): boolean {
  return isLongQuery(node) || hasPlan(node);
}

/** `parameterTypes` are those that the client declared, or that the values narrowed; the rest are inferred. */
export async function compile(
  statement: Pick<PostgresStatement, "node" | "text">,
  parameterTypes: readonly (ValueType | undefined)[],
  environment: Environment,
): Promise<Plan> {
  const key = planKey(statement.node, parameterTypes, environment);
  const plans = plansOf(environment);
  const known = plans.get(key);
  if (known) return known;
  const plan =
    (await planInBackground(statement.node, parameterTypes, environment)) ??
    (await planStatement(statement, parameterTypes, environment));
  if (plan.kind !== "query" || !plan.momentary) plans.set(key, plan);
  return plan;
}

function planKey(node: Node, parameterTypes: readonly (ValueType | undefined)[], environment: Environment): string {
  const { schema, database, user, searchPath, settings } = environment;
  const tree = isLongQuery(node) ? node : bodyOf(node);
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
