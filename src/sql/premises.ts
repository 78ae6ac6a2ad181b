/** Notes what compiling asks of the schema, so that a plan can serve another schema that gives the same answers. */

import type { Environment } from "./plan.js";
import type { Schema } from "./schema.js";

/** Asks one question again, and says whether the answer is as before. */
export type Premise = (schema: Schema) => boolean;

interface Watch {
  /** To compile in. */
  readonly environment: Environment;
  /** Undefined once the plan rests on something that cannot be compared: a user's object, an error, DuckDB's binder. */
  premises: Premise[] | undefined;
}

export function watchPremises(environment: Environment): Watch {
  const answer = (method: PropertyKey, args: readonly unknown[]): unknown => {
    const { premises } = watch;
    watch.premises = undefined;
    const given = ask(environment.schema, method, args);
    if (premises && isLasting(given)) {
      premises.push(premise(method, args, given));
      watch.premises = premises;
    }
    return given;
  };
  const schema = new Proxy(environment.schema, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key);
      if (typeof member === "function") return (...args: unknown[]) => answer(key, args);
      watch.premises = undefined;
      return member;
    },
  });
  const describe: Environment["describe"] = (sql) => {
    watch.premises = undefined;
    return environment.describe(sql);
  };
  const watch: Watch = { environment: { ...environment, schema, describe }, premises: [] };
  return watch;
}

function ask(schema: Schema, method: PropertyKey, args: readonly unknown[]): unknown {
  return Reflect.apply(Reflect.get(schema, method), schema, args);
}

function premise(method: PropertyKey, args: readonly unknown[], given: unknown): Premise {
  return (schema) => {
    try {
      const now = ask(schema, method, args);
      return now === given || (isEmptyList(now) && isEmptyList(given));
    } catch {
      return false;
    }
  };
}

/** A system relation is one object in every schema. A user's is not, and would keep its whole schema in memory. */
function isLasting(answer: unknown): boolean {
  if (typeof answer !== "object" || answer === null) return true;
  return isEmptyList(answer) || ("kind" in answer && answer.kind === "catalog");
}

function isEmptyList(answer: unknown): boolean {
  return Array.isArray(answer) && answer.length === 0;
}
