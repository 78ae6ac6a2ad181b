/** A value of a domain is one of the base type that has passed the domain's constraints. */

import { SqlState } from "../../errors.js";
import { T, type ValueType, withoutDomain } from "../../types/index.js";
import { type Expr, raise } from "../expr.js";
import { parseStored } from "../parse/statements.js";
import { applyRules } from "../rules/index.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";
import { evaluateOnce } from "./evaluate-once.js";
import type { Scope } from "./scope.js";
import { conform, fieldsOf, innerType } from "./values.js";

export function hasDomainRules({ domain, element, fields = [] }: ValueType): boolean {
  if (domain && (domain.notNull || domain.checks.length > 0)) return true;
  return element ? hasDomainRules(element) : fields.some(({ type }) => hasDomainRules(type));
}

/** The value as one of `declared`, whose base type it has already. It fails where a domain in that refuses it. */
export function enforceDomains(scope: Scope, value: Expr, declared: ValueType): Expr {
  const type = withDomainsOf(declared, value.type);
  if (!hasDomainRules(declared)) return type === value.type ? value : { ...value, type };
  const { sql } = evaluateOnce(scope, [value], ([once]) => {
    const held = { sql: required(once).sql, type };
    return { sql: `(CASE WHEN ${domainTest(scope, held)} THEN ${held.sql} END)`, type };
  });
  return { sql, type, volatile: value.volatile };
}

function withDomainsOf({ domain, element }: ValueType, held: ValueType): ValueType {
  if (held.domain === domain && held.element?.domain === element?.domain) return held;
  return { ...held, domain, element: held.element && { ...held.element, domain: element?.domain } };
}

/** SQL that is true, or fails. `validOnly` passes over the constraints that are NOT VALID. */
export function domainTest(scope: Scope, value: Expr, validOnly = false): string {
  const { sql, type } = value;
  const { name = "", notNull = false, checks = [] } = type.domain ?? {};
  const refusals = checks
    .filter(({ notValid }) => !(validOnly && notValid))
    .map((check) => {
      const message = `value for domain ${name} violates check constraint "${check.name}"`;
      return `WHEN NOT ${condition(scope, value, check.condition)} THEN ${raise(SqlState.checkViolation, message)}`;
    });
  const missing = notNull
    ? [`WHEN ${sql} IS NULL THEN ${raise(SqlState.notNullViolation, `domain ${name} does not allow null values`)}`]
    : [];
  const parts = partTests(scope, value, validOnly).map((test) => `WHEN NOT ${test} THEN false`);
  const arms = [...parts, ...missing, ...refusals];
  return arms.length > 0 ? `(CASE ${arms.join(" ")} ELSE true END)` : "true";
}

function partTests(scope: Scope, value: Expr, validOnly: boolean): string[] {
  const { sql, type } = value;
  if (!type.element) {
    const ruled = fieldsOf({ sql, type }).filter((field) => hasDomainRules(field.type));
    return ruled.map((field) => `(CASE WHEN ${sql} IS NOT NULL THEN ${domainTest(scope, field, validOnly)} END)`);
  }
  if (!hasDomainRules(type.element)) return [];
  const item = { sql: scope.variable(), type: innerType(type) };
  return [`list_bool_and(list_transform(${sql}, lambda ${item.sql}: ${domainTest(scope, item, validOnly)}))`];
}

/** A check sees VALUE as a function's body sees its argument. */
function condition(outer: Scope, { sql, type }: Expr, text: string): string {
  const query = `SELECT ${text}`;
  const [target] = unwrapAll(unwrap(applyRules(parseStored(query), query), "SelectStmt")?.targetList, "ResTarget");
  const routine = {
    name: "",
    args: [{ name: "value", value: { sql, type: withoutDomain(type) } }],
    caller: outer.routine,
    volatile: false,
  };
  const scope = outer.with({
    parent: undefined,
    sources: [],
    outOfReach: [],
    routine,
    clause: { name: "check constraints" },
  });
  return conform(scope.expression(required(target?.val)), T.bool).sql;
}
