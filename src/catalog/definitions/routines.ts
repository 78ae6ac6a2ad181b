/** The text of `pg_get_functiondef` and its parts. */

import { PgError, SqlState } from "../../errors.js";
import { polymorphicName } from "../../sql/functions/signature.js";
import { parseExpression } from "../../sql/parse/statements.js";
import type { Environment } from "../../sql/plan.js";
import { entryOf } from "../members.js";
import type { NameRef, RoutineParameterDef } from "../model.js";
import { identifier } from "../names/identifiers.js";
import { findProc, placeOfProc, qualified } from "../names/objects.js";
import { typeName } from "../names/type-names.js";
import { scopeOf } from "../scope.js";
import type { ProcRow } from "../system/recorded.js";
import { expressionText } from "./deparse/index.js";
import { printSql } from "./sql-text.js";

const MODE_WORDS: Readonly<Record<string, string>> = { o: "OUT ", b: "INOUT ", v: "VARIADIC " };
const VOLATILITY_WORDS: Readonly<Record<string, string>> = { i: " IMMUTABLE", s: " STABLE" };
const INPUT_MODES = ["i", "b", "v"];

interface Argument {
  readonly mode: string;
  readonly declaration: string;
  readonly default: string | undefined;
}

/** As PostgreSQL prints it, or else as it was written. */
function defaultText(environment: Environment, { default: written, type }: RoutineParameterDef): string | undefined {
  if (written === undefined || polymorphicName(type)) return written;
  const spell = (name: NameRef) => printSql(scopeOf(environment), [name]);
  return (
    expressionText({ environment, spell }, parseExpression(written), { table: "", columns: [], target: type })?.plain ??
    written
  );
}

function argumentsOf(environment: Environment, proc: ProcRow): Argument[] {
  const routine = entryOf(scopeOf(environment).snapshot, proc.oid, "routine");
  // No built-in function has a comma inside a default.
  const defaults =
    routine?.parameters.flatMap((each) => defaultText(environment, each) ?? []) ??
    proc.proargdefaults?.split(", ") ??
    [];
  let input = 0;
  return (proc.proallargtypes ?? proc.proargtypes).map((type, index) => {
    const mode = proc.proargmodes?.[index] ?? "i";
    const name = proc.proargnames?.[index];
    const declaration = `${MODE_WORDS[mode] ?? ""}${name ? `${identifier(name)} ` : ""}${typeName(scopeOf(environment), type)}`;
    const fallback = INPUT_MODES.includes(mode)
      ? defaults[input++ - proc.proargtypes.length + defaults.length]
      : undefined;
    return { mode, declaration, default: fallback };
  });
}

function argumentList(environment: Environment, proc: ProcRow, withDefaults: boolean): string {
  return argumentsOf(environment, proc)
    .filter(({ mode }) => mode !== "t")
    .map((each) => each.declaration + (withDefaults && each.default ? ` DEFAULT ${each.default}` : ""))
    .join(", ");
}

function result(environment: Environment, proc: ProcRow): string {
  const columns = argumentsOf(environment, proc).filter(({ mode }) => mode === "t");
  if (columns.length > 0) return `TABLE(${columns.map(({ declaration }) => declaration).join(", ")})`;
  return `${proc.proretset ? "SETOF " : ""}${typeName(scopeOf(environment), proc.prorettype)}`;
}

function definition(environment: Environment, proc: ProcRow): string {
  if (proc.prokind === "a") throw new PgError(SqlState.wrongObjectType, `"${proc.proname}" is an aggregate function`);
  const routine = entryOf(scopeOf(environment).snapshot, proc.oid, "routine");
  const source = routine?.source ?? proc.proname;
  let quote = "$function";
  while (source.includes(quote)) quote += "x";
  const lines = [
    `CREATE OR REPLACE FUNCTION ${qualified(placeOfProc(scopeOf(environment).snapshot, proc))}(${argumentList(environment, proc, true)})`,
    ` RETURNS ${result(environment, proc)}`,
    ` LANGUAGE ${routine ? "sql" : "internal"}`,
    (VOLATILITY_WORDS[proc.provolatile] ?? "") + (proc.proisstrict ? " STRICT" : ""),
    routine?.standardBody ? source : `AS ${quote}$${source}${quote}$`,
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

const PARTS: Readonly<Record<string, (environment: Environment, proc: ProcRow) => string | undefined>> = {
  arguments: (environment, proc) => argumentList(environment, proc, true),
  identity_arguments: (environment, proc) => argumentList(environment, proc, false),
  result,
  sqlbody: (_, { prosqlbody }) => (typeof prosqlbody === "string" ? prosqlbody : undefined),
  definition,
};

export function functionText(environment: Environment, oid: number, part: string): string | undefined {
  const proc = findProc(scopeOf(environment).snapshot, oid);
  return proc && PARTS[part]?.(environment, proc);
}

/** `position` counts all arguments, from 1. */
export function argumentDefault(environment: Environment, oid: number, position: number): string | undefined {
  const proc = findProc(scopeOf(environment).snapshot, oid);
  return proc?.proargdefaults ? argumentsOf(environment, proc)[position - 1]?.default : undefined;
}
