/** Operators, and the forms that PostgreSQL turns into them: IN, BETWEEN and the comparisons of rows. */

import type { A_Expr, Node, SubLink } from "@pgsql/types";
import { withoutModifier } from "../../../sql/resolve/coerce.js";
import { commonType } from "../../../sql/resolve/unify.js";
import { isRecord, isUnknown } from "../../../sql/resolve/values.js";
import { expandBetween } from "../../../sql/rules/simplify.js";
import { items, lastName, required, unwrap } from "../../../sql/tree/nodes.js";
import { arrayOf, T, type ValueType } from "../../../types/index.js";
import { coerce, typeText } from "./casts.js";
import type { Context } from "./context.js";
import { type Doc, plainParentheses } from "./layout.js";
import { bindOperator } from "./signatures.js";
import { atom, condition, connect, formOf, list, operand, quiet, type Term, unprintable } from "./term.js";

export function operatorTerm(context: Context, expression: A_Expr): Term {
  const { kind, lexpr } = expression;
  const [name, rexpr] = [lastName(expression.name), required(expression.rexpr)];
  const expanded = expandBetween.A_Expr?.(expression);
  if (expanded) return context.term(expanded);
  if (!lexpr) return prefix(context, name, context.term(rexpr));
  const link = unwrap(rexpr, "SubLink");
  if (kind === "AEXPR_OP" && "RowExpr" in lexpr && link?.subLinkType === "EXPR_SUBLINK") {
    return subqueryTerm(context, {
      ...link,
      subLinkType: "ROWCOMPARE_SUBLINK",
      testexpr: lexpr,
      operName: expression.name,
    });
  }
  const left = context.term(lexpr);
  if (kind === "AEXPR_IN") return inList(context, name, left, items(rexpr));
  const right = context.term(rexpr);
  switch (kind) {
    case "AEXPR_OP_ANY":
    case "AEXPR_OP_ALL":
      return quantified(context, name, left, right, kind.slice(-"ANY".length));
    case "AEXPR_DISTINCT":
    case "AEXPR_NOT_DISTINCT":
      return distinctness(context, left, right, kind === "AEXPR_DISTINCT");
    case "AEXPR_NULLIF": {
      const { args } = bindOperator(context, "=", [left, right]);
      return atom(required(args[0]).type, ["NULLIF(", list(args), ")"]);
    }
    default:
      return compare(context, name, left, right);
  }
}

function prefix(context: Context, name: string, given: Term): Term {
  const { args, type } = bindOperator(context, name, [given]);
  return { type, shape: "test", doc: plainParentheses([name, " ", operand(required(args[0]), "other")]) };
}

export function bindPair(context: Context, name: string, left: Term, right: Term): [Term, Term, ValueType] {
  const { args, type } = bindOperator(context, name, [left, right]);
  return [required(args[0]), required(args[1]), type];
}

function binary(context: Context, operator: string, ...given: [Term, Term]): Term {
  const [left, right, type] = bindPair(context, operator, ...given);
  const shape = { operator };
  const doc = [operand(left, shape), ` ${operator} `, operand(right, shape, right.doc, true)];
  return { type, shape, doc: plainParentheses(doc) };
}

/** The members side by side, where both are written as rows. */
function memberPairs(left: Term, right: Term): [Term, Term][] | undefined {
  const [first, second] = [formOf(left, "row"), formOf(right, "row")];
  return first && second && first.members.map((member, index) => [member, required(second.members[index])]);
}

function compare(context: Context, name: string, left: Term, right: Term): Term {
  const pairs = memberPairs(left, right) ?? [[left, right]];
  const [only] = pairs;
  if (only && pairs.length === 1) return binary(context, name, ...only);
  if (name === "=" || name === "<>") {
    const tests = pairs.map((pair) => binary(context, name, ...pair));
    return connect(name === "=" ? "AND" : "OR", tests);
  }
  const bound = pairs.map((pair) => bindPair(context, name, ...pair));
  const row = (side: 0 | 1): Doc => ["ROW(", list(bound.map((pair) => pair[side])), ")"];
  return { type: T.bool, shape: "other", doc: ["(", row(0), ` ${name} `, row(1), ")"] };
}

export function negate(term: Term): Term {
  return condition("NOT", ["NOT ", operand(term, "NOT", quiet(term))]);
}

function distinctness(context: Context, left: Term, right: Term, distinct: boolean): Term {
  const isNull = (term: Term): boolean => isUnknown(term) && formOf(term, "constant")?.value === null;
  const tested = isNull(right) ? left : isNull(left) ? right : undefined;
  if (tested) {
    const ofRow = distinct ? " IS DISTINCT FROM NULL" : " IS NOT DISTINCT FROM NULL";
    const words = isRecord(tested.type) ? ofRow : distinct ? " IS NOT NULL" : " IS NULL";
    return condition("test", [operand(tested, "other"), words]);
  }
  const tests = (memberPairs(left, right) ?? [[left, right]]).map((pair) => {
    const [first, second] = bindPair(context, "=", ...pair);
    return condition("test", [operand(first, "other"), " IS DISTINCT FROM ", operand(second, "other")]);
  });
  const any = tests.reduce((all, test) => connect("OR", [all, test]));
  return distinct ? any : negate(any);
}

function quantified(context: Context, name: string, left: Term, given: Term, quantifier: string): Term {
  const element = given.type.element ? atom(given.type.element, "") : given;
  const [value, member] = bindPair(context, name, left, isUnknown(given) ? withoutValue(given) : element);
  const array = coerce(context, given, arrayOf(member.type));
  // Without the cast, a subquery here would be read back as a set of rows.
  const label = formOf(array, "subquery") ? ["::", typeText(context, array.type)] : "";
  return condition("other", [operand(value, "other"), ` ${name} ${quantifier} (`, operand(array, "other"), label, ")"]);
}

function withoutValue(literal: Term): Term {
  return { ...literal, form: { kind: "constant", value: null, bare: "NULL" } };
}

export function arrayTerm(context: Context, members: readonly Term[], type: ValueType): Term {
  return atom(type, ["ARRAY[", list(members), "]", members.length > 0 ? "" : `::${typeText(context, type)}`]);
}

/** The members that read no column become one array. Each of the others is compared by itself. */
function inList(context: Context, name: string, left: Term, nodes: readonly Node[]): Term {
  const fixed: Term[] = [];
  const members = nodes.map((node) => {
    const { reads } = context.level;
    const member = context.term(node);
    if (context.level.reads === reads) fixed.push(member);
    return member;
  });
  const common = commonType([left, ...fixed].map(({ type }) => type));
  const gathered = new Set(fixed);
  const gathers = fixed.length > 1 && !Array.isArray(common) && !isRecord(common) && !common.element;
  const tests = members.flatMap((member) =>
    gathers && gathered.has(member) ? [] : compare(context, name, left, member),
  );
  if (gathers) {
    const array = arrayTerm(
      context,
      fixed.map((member) => coerce(context, member, common)),
      arrayOf(withoutModifier(common)),
    );
    tests.unshift(quantified(context, name, left, array, name === "=" ? "ANY" : "ALL"));
  }
  return tests.reduce((all, test) => connect(name === "=" ? "OR" : "AND", [all, test]));
}

export function subqueryTerm(context: Context, { subLinkType, testexpr, operName, subselect }: SubLink): Term {
  const left = testexpr && context.term(testexpr);
  const query = context.query(required(unwrap(subselect, "SelectStmt")));
  const body = ["(", query.doc(undefined, false), ")"];
  if (subLinkType === "EXISTS_SUBLINK") return { type: T.bool, shape: "test", doc: ["(EXISTS ", body, ")"] };
  const types = query.outputs.map(({ term }) => term.type);
  const [type] = types;
  if (!type) throw unprintable();
  if (subLinkType === "ARRAY_SUBLINK") return { type: arrayOf(type), shape: "test", doc: ["ARRAY", body] };
  if (!left) return { type, shape: "test", doc: body, form: { kind: "subquery" } };

  const name = lastName(operName) || "=";
  const members = (formOf(left, "row")?.members ?? [left]).map(
    (member, index) => bindPair(context, name, member, atom(required(types[index]), ""))[0],
  );
  const quantifier = subLinkType === "ANY_SUBLINK" ? " ANY" : subLinkType === "ALL_SUBLINK" ? " ALL" : "";
  const words = name + quantifier === "= ANY" ? "IN" : name + quantifier;
  const tested = members.length > 1 ? ["(", list(members), ")"] : list(members);
  return { type: T.bool, shape: "test", doc: ["(", tested, ` ${words} `, body, ")"] };
}
