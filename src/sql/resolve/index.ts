import type { ValueType } from "../../types/model.js";
import { tooDeep } from "../parse/limits.js";
import type { Environment } from "../plan.js";
import { equatable, sortable } from "./comparisons.js";
import { type Answers, Compilation, type Provision, Unanswered, Unprovided } from "./compilation.js";
import { resolveExpression } from "./expressions.js";
import { invoke } from "./invoke.js";
import { resolveQuery } from "./queries.js";
import { type Resolver, rootScope, type Scope } from "./scope.js";

const resolver: Resolver = { expression: resolveExpression, query: resolveQuery, invoke, sortable, equatable };

/** Runs `resolve` in a new scope, again and again until it has every answer of DuckDB's binder and every provision that it needs. */
export async function resolveWithBinder<Result>(
  environment: Environment,
  parameters: readonly (ValueType | undefined)[],
  resolve: (scope: Scope) => Result,
): Promise<Result> {
  const answers: Answers = new Map();
  const provisions = new Set<Provision>();
  for (;;) {
    try {
      return resolve(rootScope(resolver, new Compilation(environment, parameters, answers, provisions)));
    } catch (thrown) {
      if (thrown instanceof RangeError && thrown.message.includes("call stack")) throw tooDeep();
      if (thrown instanceof Unprovided) provisions.add(thrown.provision);
      else if (thrown instanceof Unanswered)
        answers.set(thrown.sql, await environment.describe(thrown.sql).catch((error: Error) => error));
      else throw thrown;
    }
  }
}

/** For calling the function table outside a statement. DuckDB's binder cannot be asked. */
export function detachedScope(environment: Environment): Scope {
  return rootScope(resolver, new Compilation(environment, [], new Map()));
}
