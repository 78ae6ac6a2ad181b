/** From a chosen entry of the function table and its arguments to SQL. */

import { PgError, SqlState } from "../../errors.js";
import type { ValueType } from "../../types/model.js";
import type { Expr, SortKey } from "../expr.js";
import { registry } from "../functions/index.js";
import { flavorOf } from "../functions/json/syntax.js";
import { SCALE_RULES } from "../functions/numbers/scales.js";
import type { Entry } from "../functions/registry.js";
import type { Translation } from "../functions/table.js";
import { expand } from "../functions/template.js";
import { required } from "../tree/nodes.js";
import { settle, translator } from "./coerce.js";
import { evaluateOnce } from "./evaluate-once.js";
import { untypedLiteral } from "./literals.js";
import { type Candidate, type Choice, chooseOperator, chooseOverload } from "./overloads.js";
import { bindArguments } from "./polymorphism.js";
import type { Scope } from "./scope.js";
import { hasSpelling, spell, spelledType, varies } from "./spelling.js";
import { isNested, isRecord, undeclared, usual } from "./values.js";

/** An entry with its arguments in order, defaults filled in, each of its declared type. */
export interface Bound {
  readonly entry: Entry;
  readonly args: readonly Expr[];
  readonly returns: ValueType;
  readonly variadicArray?: boolean;
}

/** What a call of an aggregate or window function has beside its arguments. */
export interface Modifiers {
  readonly distinct: boolean;
  readonly order: readonly SortKey[];
  readonly windowed: boolean;
  aggregate(name: string, ...args: string[]): string;
}

const NO_MODIFIERS: Modifiers = {
  distinct: false,
  order: [],
  windowed: false,
  aggregate: (name, ...args) => `${name}(${args.join(", ")})`,
};

function isOperator(name: string): boolean {
  return /^[-+*/<>=~!@#%^&|`?]+$/.test(name);
}

export function bind(scope: Scope, { entry, declared, slots }: Candidate, given: readonly Expr[]): Bound {
  const args: Expr[] = [];
  const types = entry.parameters.map(({ type }) => type);
  for (const [index, slot] of slots.entries()) {
    args[slot] = required(given[index]);
    types[slot] = required(declared[index]);
  }
  for (const [slot, parameter] of entry.parameters.entries()) {
    args[slot] ??= entry.resolveDefault?.(slot) ?? defaultArgument(required(parameter.default));
  }
  const bound = bindArguments(scope, args, types, entry.returns);
  const ready = (arg: Expr): Expr => {
    const typed = entry.definition.acceptsUnknown ? arg : settle(scope, arg);
    return isNested(typed.type) ? typed : usual(typed);
  };
  return { entry, args: bound.args.map(ready), returns: bound.returns };
}

function defaultArgument(text: string): Expr {
  return untypedLiteral(text.toLowerCase() === "null" ? null : text.replace(/^'(.*)'$/, "$1"));
}

/** Of a set-returning entry the SQL is a list, and the type is that of its elements. */
export function translate(scope: Scope, bound: Bound, modifiers: Modifiers = NO_MODIFIERS): Expr {
  const { entry, args, returns } = bound;
  if (!args.some(varies) || modifiers.distinct) return translatePlainly(scope, bound, modifiers);
  const again = (others: readonly Expr[], type = returns): Expr =>
    translatePlainly(scope, { ...bound, args: others, returns: type }, modifiers);
  if ((returns.pg.category === "S" && !hasSpelling(returns)) || flavorOf(returns)) {
    const printsAny = (index: number): boolean => {
      const { type } = required(entry.parameters[index] ?? entry.parameters.at(-1));
      return typeof type === "string" || isRecord(type);
    };
    return again(args.map((arg, index) => (printsAny(index) && varies(arg) ? spell(scope, arg) : arg)));
  }
  const result = again(args);
  const rule = entry.resolveDefault || !hasSpelling(returns) || result.volatile ? undefined : SCALE_RULES[entry.name];
  if (!rule) return result;
  const spelled = (): Expr =>
    rule({
      args,
      spelled: args.map((arg) => spell(scope, arg)),
      result,
      aggregate: modifiers.aggregate,
      again: (others) => again(others, spelledType(returns)),
    });
  return { ...result, spelled };
}

function translatePlainly(scope: Scope, bound: Bound, modifiers: Modifiers): Expr {
  const { definition } = bound.entry;
  const build = (args: readonly Expr[]): Expr => {
    const result = run(scope, definition.translate, { ...bound, args }, modifiers);
    return { ...result, sql: `(${result.sql})` };
  };
  if (definition.volatile) scope.compilation.volatileCalls++;
  if (definition.needs)
    scope.compilation.uses.push({ need: definition.needs, name: bound.args[0]?.constant ?? undefined });
  const result = definition.kind === "scalar" ? evaluateOnce(scope, bound.args, build) : build(bound.args);
  const volatile = definition.volatile || bound.args.some((arg) => arg.volatile);
  const type = undeclared(result.type);
  return { call: { name: bound.entry.name, args: bound.args }, ...result, type, parameter: undefined, volatile };
}

export function run(
  scope: Scope,
  translation: Translation,
  { args, returns, variadicArray = false }: Bound,
  modifiers = NO_MODIFIERS,
): Expr {
  const template = (text: string, over: readonly Expr[] = args): string =>
    expand(text, over, { aggregate: modifiers.aggregate, type: returns.duckdb });
  const result =
    typeof translation === "string"
      ? template(translation)
      : translation({
          ...translator(scope),
          ...modifiers,
          args,
          returns,
          variadicArray,
          template,
          arg: (index) => required(args[index]),
        });
  return typeof result === "string" ? { sql: result, type: returns } : result;
}

/** Finds the operator or built-in function, and casts the arguments for it. */
export function lookUp(scope: Scope, name: string, args: readonly Expr[]): Bound {
  const types = args.map(({ type }) => type);
  const choice = (isOperator(name) ? chooseOperator : chooseOverload)(registry.named(name), types);
  if (typeof choice === "string") throw noSuchCall(name, args, choice);
  return bind(scope, choice, args);
}

export function invoke(scope: Scope, name: string, args: readonly Expr[]): Expr {
  return translate(scope, lookUp(scope, name, args));
}

export function noSuchCall(name: string, args: readonly Expr[], why: Exclude<Choice, Candidate>): PgError {
  const types = args.map(({ type }) => type.pg.sqlName);
  const operator = isOperator(name);
  const call = operator ? [...types.slice(0, -1), name, types.at(-1)].join(" ") : `${name}(${types.join(", ")})`;
  const kind = operator ? "operator" : "function";
  const advice = "You might need to add explicit type casts.";
  if (why === "ambiguous") {
    const message = operator ? `operator is not unique: ${call}` : `function ${call} is not unique`;
    return new PgError(SqlState.ambiguousFunction, message, {
      hint: `Could not choose a best candidate ${kind}. ${advice}`,
    });
  }
  const message = operator ? `operator does not exist: ${call}` : `function ${call} does not exist`;
  return new PgError(SqlState.undefinedFunction, message, {
    hint: `No ${kind} matches the given name and argument types. ${advice}`,
  });
}
