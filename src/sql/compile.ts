import type { Node } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import type { FormatSettings, ValueType } from "../types/model.js";
import { isLongQuery, planInBackground } from "./background/index.js";
import type { Environment, Plan, PostgresStatement } from "./plan.js";
import { hasPlan, planStatement } from "./planner.js";
import { type Premise, watchPremises } from "./premises.js";
import { bodyOf } from "./tree/nodes.js";

/** Sized in characters of SQL. Charging this much more for each plan bounds their number too. */
const PLAN_OVERHEAD = 2000;

function planCache<Entry extends { readonly plan: Plan }>(): LRUCache<string, Entry> {
  return new LRUCache({
    maxSize: 8_000_000,
    maxEntrySize: 500_000,
    sizeCalculation: ({ plan }, key) => PLAN_OVERHEAD + key.length + (plan.kind === "query" ? plan.sql.length : 0),
  });
}

/** A plan holds on to the schema that it was compiled against, so each schema has its own, which go when it does. */
const plansBySchema = new WeakMap<Environment["schema"], LRUCache<string, { readonly plan: Plan }>>();
/** Plans that use nothing of a user's, such as a tool's queries of the catalog. Most DDL leaves them right. */
const lastingPlans = planCache<{ readonly plan: Plan; readonly premises: readonly Premise[] }>();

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
  const plans = plansBySchema.get(environment.schema) ?? planCache();
  plansBySchema.set(environment.schema, plans);
  const known = plans.get(key);
  if (known) return known.plan;
  const earlier = lastingPlans.get(key);
  if (earlier?.premises.every((holds) => holds(environment.schema))) {
    plans.set(key, earlier);
    return earlier.plan;
  }
  const watch = watchPremises(environment);
  const plan =
    (await planInBackground(statement.node, parameterTypes, watch.environment)) ??
    (await planStatement(statement, parameterTypes, watch.environment));
  if (plan.kind === "query" && plan.momentary) return plan;
  plans.set(key, { plan });
  if (watch.premises) lastingPlans.set(key, { plan, premises: watch.premises });
  return plan;
}

function planKey(node: Node, parameterTypes: readonly (ValueType | undefined)[], environment: Environment): string {
  const { database, user, searchPath, settings } = environment;
  const tree = isLongQuery(node) ? node : bodyOf(node);
  if (!identities.has(tree)) identities.set(tree, ++lastIdentity);
  if (!settingKeys.has(settings)) settingKeys.set(settings, Object.values(settings).join());
  const types = parameterTypes.map((type) => type && `${type.pg.oid} ${type.duckdb} ${type.decimal?.floating}`);
  return [identities.get(tree), database, user, settingKeys.get(settings), types.join(), ...searchPath].join("\0");
}
