/** Calls of functions and aggregates. */

import type { FuncCall, Node } from "@pgsql/types";
import { findType, qualifiedName } from "../../../sql/resolve/names.js";
import { is, isUnknown } from "../../../sql/resolve/values.js";
import { required, unwrap } from "../../../sql/tree/nodes.js";
import { arrayOf, T } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import { SYSTEM_SCHEMAS } from "../../system/oids.js";
import { cast, castsByFunction, coerce, settle, unify } from "./casts.js";
import type { Context } from "./context.js";
import { type Doc, joined } from "./layout.js";
import { arrayTerm } from "./operators.js";
import { overDoc, sortDoc, sortKeys, withoutRepeats } from "./ordering.js";
import { type Bound, bindFunction } from "./signatures.js";
import { atom, formOf, identity, quiet, quietOperand, type Term, uncast, unprintable } from "./term.js";

type Syntax = (args: readonly Doc[], terms: readonly Term[]) => Doc | undefined;

function trim(ends: string): Syntax {
  return ([value = "", characters]) => [`TRIM(${ends}`, characters ? [" ", characters] : "", " FROM ", value, ")"];
}

function words(...keywords: readonly string[]): Syntax {
  return (args) => [args.map((arg, index) => [keywords[index] ?? "", arg]), ")"];
}

function wordOf(term: Term | undefined): string {
  return (term && formOf(term, "constant")?.value) ?? "";
}

/** The functions that the grammar has words for, where they were called with those. */
const SYNTAXES: Readonly<Record<string, Syntax>> = {
  btrim: trim("BOTH"),
  ltrim: trim("LEADING"),
  rtrim: trim("TRAILING"),
  extract: ([, value = ""], [field]) => [`EXTRACT(${wordOf(field)} FROM `, value, ")"],
  is_normalized: (_, [value, form]) => [
    "(",
    quietOperand(required(value)),
    ` IS${form ? ` ${wordOf(form)}` : ""} NORMALIZED)`,
  ],
  normalize: ([value = ""], [, form]) => ["NORMALIZE(", value, form ? `, ${wordOf(form)}` : "", ")"],
  overlaps: (args) => ["((", joined(args.slice(0, 2)), ") OVERLAPS (", joined(args.slice(2)), "))"],
  overlay: words("OVERLAY(", " PLACING ", " FROM ", " FOR "),
  position: ([whole = "", part = ""]) => ["POSITION((", part, ") IN (", whole, "))"],
  substring: (args, terms) => {
    if (!is(required(terms[1]).type, T.text)) return words("SUBSTRING(", " FROM ", " FOR ")(args, terms);
    return args.length > 2 ? words("SUBSTRING(", " SIMILAR ", " ESCAPE ")(args, terms) : undefined;
  },
  timezone: (_, terms) => {
    const [zone = "", value = ""] = terms.map(quietOperand);
    return ["(", value, " AT TIME ZONE ", zone, ")"];
  },
};

const HYPOTHETICAL = new Set(["rank", "dense_rank", "percent_rank", "cume_dist"]);

export interface Call extends Term {
  readonly bound?: Bound;
}

export function callTerm(context: Context, call: FuncCall): Call {
  const name = qualifiedName(call.funcname ?? [], context.environment);
  const named = (call.args ?? []).map((node) => unwrap(node, "NamedArgExpr") ?? { arg: node, name: undefined });
  const labels = named.map((argument) => argument.name);
  const direct = named.map(({ arg }) => context.term(required(arg)));
  const order = sortKeys(call.agg_order, (node: Node) => context.term(node));
  const given = call.agg_within_group
    ? orderedSetArguments(
        context,
        name.name,
        direct,
        order.map(({ term }) => term),
      )
    : direct;
  const bound = bindFunction(context, name, given, labels, call.func_variadic);

  const [only] = given;
  const exact = only && bound?.args[0] === only;
  const type = only && given.length === 1 && !exact ? findType(name, context.environment) : undefined;
  if (only && type && (isUnknown(only) || !castsByFunction(only.type, type))) return cast(context, only, type);
  if (!bound) throw unprintable();

  const syntax = call.funcformat === "COERCE_SQL_SYNTAX" ? SYNTAXES[name.name] : undefined;
  const keys = order.map(({ term, direction }, index) => {
    // A key that is also an argument is that argument, with its cast.
    const argument = call.agg_within_group
      ? bound.args[direct.length + index]
      : bound.args.find((arg) => identity(uncast(arg)) === identity(term));
    return { term: settle(context, argument ?? term), direction };
  });
  const orderBy = ["ORDER BY ", sortDoc(context, call.agg_within_group ? keys : withoutRepeats(keys))];
  const doc = syntax?.(bound.args.map(quiet), bound.args) ?? [
    calleeName(context, bound),
    call.agg_distinct ? "(DISTINCT " : "(",
    call.agg_star ? "*" : argumentsDoc(context, call, { ...bound, args: bound.args.slice(0, direct.length) }, labels),
    keys.length > 0 ? [call.agg_within_group ? ") WITHIN GROUP (" : " ", orderBy] : "",
    ")",
    call.agg_filter ? [" FILTER (WHERE ", quiet(coerce(context, context.term(call.agg_filter), T.bool)), ")"] : "",
    call.over ? [" OVER ", overDoc(context, call.over)] : "",
  ];
  return { ...atom(bound.type, doc, { kind: "call" }), bound };
}

/** A hypothetical row has the types of the columns that it is ranked among. */
function orderedSetArguments(context: Context, name: string, direct: readonly Term[], sorted: readonly Term[]): Term[] {
  if (!HYPOTHETICAL.has(name)) return [...direct, ...sorted];
  const pairs = sorted.map((column, index) => unify(context, [column, required(direct[index])]).terms);
  return [1, 0].flatMap((side) => pairs.map((pair) => required(pair[side])));
}

function calleeName({ spell }: Context, { callee: { oid, name, namespace } }: Bound): string {
  if (oid !== undefined) return spell({ kind: "routine", oid });
  return (namespace === SYSTEM_SCHEMAS.get("information_schema") ? "information_schema." : "") + identifier(name);
}

function argumentsDoc(context: Context, call: FuncCall, bound: Bound, labels: readonly (string | undefined)[]): Doc {
  const { parameters, variadic } = bound.callee;
  const element = variadic ? parameters.at(-1)?.type : undefined;
  const fixed = parameters.length - 1;
  // The last arguments of a variadic function with a declared type are held as one array.
  const gathers = element !== undefined && element !== "any" && bound.args.length > fixed;
  const args = gathers
    ? [
        ...bound.args.slice(0, fixed),
        arrayTerm(context, bound.args.slice(fixed), arrayOf({ ...required(bound.args[fixed]).type, typmod: -1 })),
      ]
    : bound.args;
  return joined(
    args.map((term, index) => [
      (gathers || call.func_variadic) && index === args.length - 1 ? "VARIADIC " : "",
      labels[index] === undefined ? "" : `${identifier(labels[index])} => `,
      (call.agg_distinct ? settle(context, term) : term).doc,
    ]),
  );
}
