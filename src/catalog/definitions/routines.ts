/** The text of `pg_get_functiondef` and its parts. */

import { PgError, SqlState } from "../../errors.js";
import { entryOf } from "../members.js";
import { identifier } from "../names/identifiers.js";
import { findProc, placeOfProc, qualified } from "../names/objects.js";
import { typeName } from "../names/type-names.js";
import type { Scope } from "../scope.js";
import type { ProcRow } from "../system/recorded.js";

const MODE_WORDS: Readonly<Record<string, string>> = { o: "OUT ", b: "INOUT ", v: "VARIADIC " };
const VOLATILITY_WORDS: Readonly<Record<string, string>> = { i: " IMMUTABLE", s: " STABLE" };
const INPUT_MODES = ["i", "b", "v"];

interface Argument {
  readonly mode: string;
  readonly declaration: string;
  readonly default: string | undefined;
}

function argumentsOf(scope: Scope, proc: ProcRow): Argument[] {
  const routine = entryOf(scope.snapshot, proc.oid, "routine");
  // No built-in function has a comma inside a default.
  const defaults = routine?.parameters.flatMap((each) => each.default ?? []) ?? proc.proargdefaults?.split(", ") ?? [];
  let input = 0;
  return (proc.proallargtypes ?? proc.proargtypes).map((type, index) => {
    const mode = proc.proargmodes?.[index] ?? "i";
    const name = proc.proargnames?.[index];
    const declaration = `${MODE_WORDS[mode] ?? ""}${name ? `${identifier(name)} ` : ""}${typeName(scope, type)}`;
    const fallback = INPUT_MODES.includes(mode)
      ? defaults[input++ - proc.proargtypes.length + defaults.length]
      : undefined;
    return { mode, declaration, default: fallback };
  });
}

function argumentList(scope: Scope, proc: ProcRow, withDefaults: boolean): string {
  return argumentsOf(scope, proc)
    .filter(({ mode }) => mode !== "t")
    .map((each) => each.declaration + (withDefaults && each.default ? ` DEFAULT ${each.default}` : ""))
    .join(", ");
}

function result(scope: Scope, proc: ProcRow): string {
  const columns = argumentsOf(scope, proc).filter(({ mode }) => mode === "t");
  if (columns.length > 0) return `TABLE(${columns.map(({ declaration }) => declaration).join(", ")})`;
  return `${proc.proretset ? "SETOF " : ""}${typeName(scope, proc.prorettype)}`;
}

function definition(scope: Scope, proc: ProcRow): string {
  if (proc.prokind === "a") throw new PgError(SqlState.wrongObjectType, `"${proc.proname}" is an aggregate function`);
  const routine = entryOf(scope.snapshot, proc.oid, "routine");
  const source = routine?.source ?? proc.proname;
  let quote = "$function";
  while (source.includes(quote)) quote += "x";
  const lines = [
    `CREATE OR REPLACE FUNCTION ${qualified(placeOfProc(scope.snapshot, proc))}(${argumentList(scope, proc, true)})`,
    ` RETURNS ${result(scope, proc)}`,
    ` LANGUAGE ${routine ? "sql" : "internal"}`,
    (VOLATILITY_WORDS[proc.provolatile] ?? "") + (proc.proisstrict ? " STRICT" : ""),
    routine?.standardBody ? source : `AS ${quote}$${source}${quote}$`,
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

const PARTS: Readonly<Record<string, (scope: Scope, proc: ProcRow) => string | undefined>> = {
  arguments: (scope, proc) => argumentList(scope, proc, true),
  identity_arguments: (scope, proc) => argumentList(scope, proc, false),
  result,
  sqlbody: (_, { prosqlbody }) => (typeof prosqlbody === "string" ? prosqlbody : undefined),
  definition,
};

export function functionText(scope: Scope, oid: number, part: string): string | undefined {
  const proc = findProc(scope.snapshot, oid);
  return proc && PARTS[part]?.(scope, proc);
}

/** `position` counts all arguments, from 1. */
export function argumentDefault(scope: Scope, oid: number, position: number): string | undefined {
  const proc = findProc(scope.snapshot, oid);
  return proc?.proargdefaults ? argumentsOf(scope, proc)[position - 1]?.default : undefined;
}
