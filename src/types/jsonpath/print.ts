/** jsonpath's output function. Unlike PostgreSQL's, it never drops parentheses that the meaning needs. */

import { JsonNumber } from "../json/parse.js";
import { printJsonb, quoteJson } from "../json/print.js";
import { isPredicate, type JsonPath, type PathAccessor, type PathExpression } from "./model.js";

const PRIMARY = 6;

function precedence(expression: PathExpression): number {
  switch (expression.kind) {
    case "logic":
      return expression.operator === "||" ? 0 : 1;
    case "comparison":
      return 2;
    case "arithmetic":
      return "+-".includes(expression.operator) ? 3 : 4;
    case "sign":
      return 5;
    default:
      return PRIMARY;
  }
}

function operand(inner: PathExpression, outer: PathExpression): string {
  const binds = precedence(inner);
  return binds < PRIMARY && binds <= precedence(outer) ? `(${print(inner)})` : print(inner);
}

function printAccessor(accessor: PathAccessor): string {
  switch (accessor.kind) {
    case "member":
      return `.${quoteJson(accessor.key)}`;
    case "members":
      return ".*";
    case "elements":
      return "[*]";
    case "subscripts":
      return `[${accessor.subscripts.map(({ from, to }) => print(from) + (to ? ` to ${print(to)}` : "")).join(",")}]`;
    case "descendants": {
      const levels = [...new Set([accessor.first, accessor.last])].join(" to ").replaceAll("Infinity", "last");
      return levels === "0 to last" ? ".**" : `.**{${levels}}`;
    }
    case "filter":
      return `?(${print(accessor.condition)})`;
    case "method":
      return `.${accessor.name}(${accessor.template === undefined ? "" : quoteJson(accessor.template)})`;
  }
}

function print(expression: PathExpression): string {
  switch (expression.kind) {
    case "$":
    case "@":
    case "last":
      return expression.kind;
    case "literal":
      return printJsonb(expression.value);
    case "variable":
      return `$${quoteJson(expression.name)}`;
    case "sign":
      return expression.operator + operand(expression.operand, expression);
    case "arithmetic":
    case "comparison":
    case "logic":
      return `${operand(expression.left, expression)} ${expression.operator} ${operand(expression.right, expression)}`;
    case "not":
      return `!(${print(expression.operand)})`;
    case "isUnknown":
      return `(${print(expression.operand)}) is unknown`;
    case "exists":
      return `exists (${print(expression.operand)})`;
    case "likeRegex": {
      const flags = expression.flags && ` flag "${expression.flags}"`;
      return `${operand(expression.operand, expression)} like_regex ${quoteJson(expression.pattern)}${flags}`;
    }
    case "access": {
      const { source, accessor } = expression;
      const isNumber = source.kind === "literal" && source.value instanceof JsonNumber;
      const wrapped = isNumber || isPredicate(source) || precedence(source) < PRIMARY;
      return (wrapped ? `(${print(source)})` : print(source)) + printAccessor(accessor);
    }
  }
}

export function printJsonPath({ strict, expression }: JsonPath): string {
  const wrapped = precedence(expression) < PRIMARY || expression.kind === "likeRegex";
  return (strict ? "strict " : "") + (wrapped ? `(${print(expression)})` : print(expression));
}
