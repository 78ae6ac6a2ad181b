/** The functions of DuckDB's that catalog queries come to, and the server's own scripts. */

import { BIGINT, DuckDBTypeId as Id, SQLNULL, VARCHAR } from "@duckdb/node-api";
import type { ScriptFunction } from "../../engine/index.js";
import { toDuckDb } from "../../types/index.js";
import type { CatalogContext } from "../live.js";
import { canFill, toValue } from "../scan/column-image.js";
import { extreme } from "./aggregates.js";
import { cast, expecting, inRange } from "./casts.js";
import { testOf } from "./conditions.js";
import { decline } from "./declined.js";
import { commonType, computed, type Expr, literal, orderedType } from "./expr.js";
import { bindMapping, bindStruct, listFunctions } from "./lists.js";
import { ascii, patternFunctions } from "./patterns.js";
import type { Evaluation, Scope } from "./scope.js";
import { applied, type Builtin, int, list, pair, predicate, strict, text, weightOf } from "./signatures.js";
import type { Expression } from "./syntax.js";
import { integerType, isPlain, JSON_TEXT } from "./types.js";
import { fromDatum, integer } from "./values.js";

const SCRIPT_COST = 100;

/** `compute` gets the width of the type, and gives undefined where DuckDB has a rule of its own. */
function arithmetic(compute: (a: bigint, b: bigint, bits: bigint) => bigint | undefined): Builtin {
  return (args, evaluation) => {
    const type = commonType(args);
    const [bits, checked] = [BigInt(integerType(type).bits), inRange(type)];
    const run = (a: number, b: number) =>
      checked(integer(compute(BigInt(a), BigInt(b), bits) ?? decline("this operand")));
    return strict([int, int], type, run)(args, evaluation);
  };
}

const subtract = arithmetic((a, b) => a - b);

function asTexts(args: readonly Expr[]): Expr[] {
  return args.map((arg) => cast(arg, VARCHAR));
}

function substring(value: string, start: number, length: number): string {
  if (start < 1 || length < 0 || start + length > 2 ** 32) decline("a substring out of bounds");
  return [...value].slice(start - 1, start - 1 + length).join("");
}

const substr: Builtin = (args, evaluation) =>
  strict([text, int, int], VARCHAR, substring)(args.length === 2 ? [...args, literal(2 ** 31)] : args, evaluation);

const length: Builtin = (args, evaluation) =>
  (args[0]?.type.typeId === Id.LIST
    ? strict([list], BIGINT, (items) => items.length)
    : strict([text], BIGINT, (value) => [...value].length))(args, evaluation);

function position(value: string, part: string): number {
  const index = value.indexOf(part);
  return index < 0 ? 0 : [...value.slice(0, index)].length + 1;
}

function trimming(start: boolean, end: boolean): Builtin {
  return strict([text, text], VARCHAR, (value, unwanted) => {
    const [characters, dropped] = [[...value], new Set(unwanted)];
    const first = characters.findIndex((character) => !dropped.has(character));
    const last = characters.findLastIndex((character) => !dropped.has(character));
    return first < 0 ? "" : characters.slice(start ? first : 0, end ? last + 1 : undefined).join("");
  });
}

const BUILTINS = new Map<string, Builtin>(
  Object.entries<Builtin>({
    ...listFunctions,
    ...patternFunctions,
    "+": arithmetic((a, b) => a + b),
    "-": (args, evaluation) => subtract(args.length === 1 ? [literal(0), ...args.map(signed)] : args, evaluation),
    "*": arithmetic((a, b) => a * b),
    "//": arithmetic((a, b) => (b > 0n ? a / b : undefined)),
    "%": arithmetic((a, b) => (b > 0n ? a % b : undefined)),
    "&": arithmetic((a, b) => a & b),
    "|": arithmetic((a, b) => a | b),
    "<<": arithmetic((a, b, bits) => (a >= 0n && b >= 0n && b < bits - 1n ? a << b : undefined)),
    ">>": arithmetic((a, b, bits) => (b >= 0n && b < bits ? a >> b : undefined)),
    xor: arithmetic((a, b) => a ^ b),

    "||": (args, evaluation) => strict([text, text], VARCHAR, (a, b) => a + b)(asTexts(args), evaluation),
    chr: strict([int], VARCHAR, (code) => (code >= 0 && code < 128 ? String.fromCharCode(code) : decline("this code"))),
    concat: (args, evaluation) => applied(evaluation, VARCHAR, asTexts(args), (values) => values.join("")),
    concat_ws: (args, evaluation) =>
      applied(evaluation, VARCHAR, asTexts(args), ([separator = null, ...values]) =>
        separator === null ? null : values.filter((value) => value !== null).join(String(separator)),
      ),
    contains: predicate([text, text], (value, part) => value.includes(part)),
    len: length,
    length,
    lower: strict([text], VARCHAR, (value) => ascii(value).toLowerCase()),
    ltrim: trimming(true, false),
    replace: (args, evaluation) =>
      strict([text, text, text], VARCHAR, (value, from, to) => {
        const pieces = from === "" ? [value] : value.split(from);
        evaluation.spend(pieces.length * weightOf(to));
        return pieces.join(to);
      })(args, evaluation),
    rtrim: trimming(false, true),
    starts_with: predicate([text, text], (value, prefix) => value.startsWith(prefix)),
    strpos: strict([text, text], BIGINT, position),
    substr,
    substring: substr,
    to_json: strict([text], JSON_TEXT, (value) =>
      /\p{Cc}/u.test(value) ? decline("a control character") : JSON.stringify(value),
    ),
    trim: trimming(true, true),
    upper: strict([text], VARCHAR, (value) => ascii(value).toUpperCase()),

    // DuckDB words the error.
    error: (args) => computed(SQLNULL, args, () => decline("an error")),
    greatest: (args, evaluation) => applied(evaluation, orderedType(...args), args, extreme(1, ...args).finish),
    least: (args, evaluation) => applied(evaluation, orderedType(...args), args, extreme(-1, ...args).finish),
    nullif(args, evaluation) {
      const equals = testOf("COMPARE_EQUAL");
      orderedType(...args);
      return applied(evaluation, pair(args)[0].type, args, ([a = null, b = null]) => (equals(a, b) ? null : a));
    },
  }),
);

/** DuckDB's negation of an unsigned integer wraps round. */
function signed(arg: Expr): Expr {
  return integerType(arg.type).least < 0 ? arg.as(arg.type) : decline("a negated unsigned integer");
}

export function bindCall(scope: Scope, call: Expression<"FUNCTION">): Expr {
  const { function_name: name, children = [], filter, distinct, order_bys } = call;
  if (name === "struct_pack") return bindStruct(scope, children);
  if (name === "list_transform" || name === "list_filter") return bindMapping(scope, name, children);
  if (filter || distinct || order_bys?.orders || children.some(({ alias }) => alias)) decline(`this call of ${name}`);
  const { evaluation } = scope;
  const builtin = BUILTINS.get(name);
  if (builtin) return builtin(scope.expressions(children), evaluation);
  const script = evaluation.scripts.get(name) ?? decline(`the function ${name}`);
  return callScript(script, scope.expressions(children), evaluation);
}

function callScript(script: ScriptFunction<CatalogContext>, given: readonly Expr[], evaluation: Evaluation): Expr {
  const returns = toDuckDb(script.returns);
  if (given.length !== script.parameters.length) decline(`this call of ${script.name}`);
  const args = script.parameters.map((type, index) => expecting(given[index] ?? literal(null), toDuckDb(type)));
  const isTakenAndGiven = args.every(({ type }) => isPlain(type) && canFill(type)) && isPlain(returns);
  if (!isTakenAndGiven) decline(`the types of ${script.name}`);
  const run = () => {
    const data = args.map(({ type, run }) => toValue(type, run()));
    if (!script.acceptsNull && data.includes(null)) return null;
    const result = fromDatum(script.run(data, evaluation.context));
    evaluation.spend(weightOf(result));
    return result;
  };
  return computed(returns, args, run, { cost: SCRIPT_COST });
}
