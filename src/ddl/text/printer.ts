/**
 * An expression as `pg_get_expr` shows it, with the casts that PostgreSQL would have added. Tools parse this text, and
 * migration tools compare it with what they expect. A form with no rule here is shown as it was written.
 */

import type { A_Expr, FuncCall, Node } from "@pgsql/types";
import { identifier } from "../../catalog/names/identifiers.js";
import { PgError } from "../../errors.js";
import type { Expr } from "../../sql/expr.js";
import {
  type Body,
  bodyOf,
  items,
  lastName,
  required,
  type Tag,
  tagOf,
  unwrap,
  unwrapAll,
} from "../../sql/tree/nodes.js";
import { arrayOf, builtinTypeByOid, formatText, parseText, T, type ValueType } from "../../types/index.js";
import { atom, castTo, compound, connect, constant, operand, type Printed, text, typeText } from "./printed.js";
import { type Names, SEQUENCE_FUNCTIONS, stringNode } from "./sql-text.js";

export interface PrinterTools {
  resolve(node: Node): Promise<Expr>;
  /** The node as it was written, with stand-ins for its names. */
  frozen(node: Node): string;
  readonly names: Names;
}

type Rules = { readonly [K in Tag]?: (printer: Printer, body: Body<K>, node: Node) => Promise<Printed | undefined> };

/** `target` is the type of the column that takes the value. The cast to it is not shown. */
export async function printExpression(
  node: Node,
  target: ValueType | undefined,
  tools: PrinterTools,
): Promise<Printed> {
  const printer = new Printer(tools);
  try {
    if (target && isUntyped(node)) return await printer.as(node, target);
    const printed = await printer.print(node);
    const hiddenCast = target && (target.typmod >= 0 || target.pg.oid !== (await printer.typeOf(node)).pg.oid);
    return hiddenCast ? atom(operand(printed, "cast")) : printed;
  } catch (error) {
    // A part need not resolve alone where the whole does: ARRAY[] has no type.
    if (error instanceof PgError) return atom(tools.frozen(node));
    throw error;
  }
}

class Printer {
  constructor(readonly tools: PrinterTools) {}

  async print(node: Node): Promise<Printed> {
    const rule = RULES[tagOf(node)] as ((printer: Printer, body: object, node: Node) => Promise<Printed>) | undefined;
    return (await rule?.(this, bodyOf(node), node)) ?? atom(this.tools.frozen(node));
  }

  async typeOf(node: Node): Promise<ValueType> {
    return (await this.tools.resolve(node)).type;
  }

  /** The node where a value of that type is wanted. */
  async as(node: Node, wanted: ValueType): Promise<Printed> {
    const type = withoutModifiers(wanted);
    if (isUntyped(node)) return this.literal(node, type);
    const printed = await this.print(node);
    return (await this.typeOf(node)).pg.oid === type.pg.oid ? printed : castTo(printed, this.typeName(type));
  }

  async all(nodes: readonly Node[] | undefined, type: (index: number) => ValueType | undefined): Promise<Printed[]> {
    const printed = [];
    for (const [index, node] of (nodes ?? []).entries()) {
      const wanted = type(index);
      printed.push(await (wanted ? this.as(node, wanted) : this.print(node)));
    }
    return printed;
  }

  literal(node: Node, type: ValueType): Printed {
    const { names } = this.tools;
    const written = unwrap(node, "A_Const")?.sval;
    if (!written) return constant(null, type, names);
    if (type.pg.oid === T.regclass.pg.oid) return atom(`${this.tools.frozen(names.regclass(node) ?? node)}::regclass`);
    const { settings } = names.environment;
    const { datum, type: exact } = parseText(written.sval ?? "", type, settings);
    return constant(formatText(datum, exact, settings), type, names);
  }

  typeName(type: ValueType): string {
    return typeText(type, this.tools.names);
  }

  /** The types that the operator takes its operands as. */
  async operandTypes(name: string, left: Node | undefined, right: Node): Promise<(ValueType | undefined)[]> {
    const nodes = left ? [left, right] : [right];
    const { call } = await this.tools.resolve(operation(name, left, right));
    const given = await Promise.all(nodes.map((node) => (isUntyped(node) ? undefined : this.typeOf(node))));
    const number = commonNumber(given);
    if (number) return given.map((type) => (type?.pg === T.float4.pg ? type : number));
    const taken = given.map((type, index) => call?.args[index]?.type ?? type ?? given[1 - index]);
    if (call?.args.length !== nodes.length || mixesFreely(given))
      return given.map((type, i) => asText(type ?? taken[i]));
    return taken.map(asText);
  }
}

const FAMILIES = [
  [T.int2, T.int4, T.int8],
  [T.float4, T.float8],
  [T.date, T.timestamp, T.timestamptz],
].map((family) => family.map(({ pg }) => pg.oid));

/** PostgreSQL has an operator for each pair within a family, so it casts neither side. */
function mixesFreely(types: readonly (ValueType | undefined)[]): boolean {
  return FAMILIES.some((family) => types.every((type) => type && family.includes(type.pg.oid)));
}

/** Numbers of two families meet in numeric, or in double precision if one is a float. */
function commonNumber(types: readonly (ValueType | undefined)[]): ValueType | undefined {
  if (types.length < 2 || mixesFreely(types) || !types.every((type) => type?.pg.category === "N")) return undefined;
  const has = (...wanted: ValueType[]) => types.some((type) => wanted.some(({ pg }) => pg === type?.pg));
  return has(T.float4, T.float8) ? T.float8 : has(T.numeric) ? T.numeric : undefined;
}

/** varchar has no operators of its own. */
function asText(type: ValueType | undefined): ValueType | undefined {
  return type?.pg.oid === T.varchar.pg.oid ? T.text : type;
}

function withoutModifiers(type: ValueType): ValueType {
  return builtinTypeByOid(type.pg.oid) ?? type;
}

function isUntyped(node: Node): boolean {
  const literal = unwrap(node, "A_Const");
  return literal !== undefined && (literal.sval !== undefined || literal.isnull === true);
}

function operation(name: string, lexpr: Node | undefined, rexpr: Node): Node {
  return { A_Expr: { kind: "AEXPR_OP", name: [stringNode(name)], lexpr, rexpr } };
}

async function printOperator(printer: Printer, name: string, left: Node | undefined, right: Node, word = name) {
  const types = await printer.operandTypes(name, left, right);
  const [first, second] = await printer.all(left ? [left, right] : [right], (index) => types[index]);
  if (!second) return compound("prefix", text`${word} ${operand(required(first), "prefix")}`);
  return compound(word, text`${operand(required(first), word)} ${word} ${operand(second, word, true)}`);
}

async function printQuantified(printer: Printer, name: string, left: Node, array: Node, quantifier: string) {
  const untyped = { A_Const: { isnull: true } };
  const typeName = { names: [stringNode((await printer.typeOf(array)).element?.pg.name ?? "")], typemod: -1 };
  const member =
    isUntyped(array) || (await printer.typeOf(left)).pg.labels ? untyped : { TypeCast: { arg: untyped, typeName } };
  const [leftType = T.text, rightType = T.text] = await printer.operandTypes(name, left, member);
  const value = operand(await printer.as(left, leftType), name);
  return compound("any", text`${value} ${name} ${quantifier} (${await printer.as(array, arrayOf(rightType))})`);
}

async function printIn(printer: Printer, name: string, left: Node, list: readonly Node[]): Promise<Printed> {
  const [only] = list;
  if (only && list.length === 1) return printOperator(printer, name, left, only);
  const common = withoutModifiers(await printer.typeOf({ CoalesceExpr: { args: [left, ...list] } }));
  const taken = required(asText(common));
  const array = atom(text`ARRAY[${await printer.all(list, () => common)}]`);
  const value = operand(await printer.as(left, taken), name);
  const right = taken === common ? array : castTo(array, "text[]");
  return compound("any", text`${value} ${name} ${name === "=" ? "ANY" : "ALL"} (${right})`);
}

async function printAExpr(printer: Printer, { kind, name: names, lexpr, rexpr }: A_Expr): Promise<Printed | undefined> {
  const name = lastName(names);
  const right = required(rexpr);
  if (kind === "AEXPR_OP" || kind === "AEXPR_LIKE" || kind === "AEXPR_ILIKE") {
    return printOperator(printer, name, lexpr, right);
  }
  const left = required(lexpr);
  const bounds = (operators: readonly string[]) =>
    Promise.all(items(right).map((bound, index) => printOperator(printer, operators[index] ?? "", left, bound)));
  switch (kind) {
    case "AEXPR_OP_ANY":
    case "AEXPR_OP_ALL":
      return printQuantified(printer, name, left, right, kind.slice(-3));
    case "AEXPR_IN":
      return printIn(printer, name, left, items(right));
    case "AEXPR_DISTINCT":
      return printOperator(printer, name, left, right, "IS DISTINCT FROM");
    case "AEXPR_NOT_DISTINCT":
      return compound("NOT", text`NOT ${await printOperator(printer, name, left, right, "IS DISTINCT FROM")}`);
    case "AEXPR_BETWEEN":
      return connect("AND", await bounds([">=", "<="]));
    case "AEXPR_NOT_BETWEEN":
      return connect("OR", await bounds(["<", ">"]));
    case "AEXPR_NULLIF": {
      const types = await printer.operandTypes(name, left, right);
      return atom(text`NULLIF(${await printer.all([left, right], (index) => types[index])})`);
    }
    default:
      return undefined;
  }
}

const TRIMMED_ENDS: Readonly<Record<string, string>> = { btrim: "BOTH", ltrim: "LEADING", rtrim: "TRAILING" };

async function printCall(printer: Printer, call: FuncCall, node: Node): Promise<Printed | undefined> {
  const name = lastName(call.funcname);
  if (call.func_variadic || call.args?.some((arg) => tagOf(arg) === "NamedArgExpr")) return undefined;
  const resolved = (await printer.tools.resolve(node)).call;
  const taken = resolved?.name === name ? resolved.args : [];
  const args = await printer.all(call.args, (index) =>
    index === 0 && SEQUENCE_FUNCTIONS.has(name) ? T.regclass : taken[index]?.type,
  );
  if (call.funcformat !== "COERCE_SQL_SYNTAX") {
    return atom(text`${printer.tools.names.routine(call) ?? identifier(name)}(${args})`);
  }
  const [first = "", second, third] = args;
  if (name === "timezone" && second) return atom(text`(${operand(second, name)} AT TIME ZONE ${first})`);
  if (name === "position" && second) return atom(text`POSITION((${second}) IN (${first}))`);
  if (name === "substring" && second) {
    return atom(text`SUBSTRING(${first} FROM ${second}${third ? text` FOR ${third}` : ""})`);
  }
  if (name === "extract" && second) {
    return atom(text`EXTRACT(${unwrap(call.args?.[0], "A_Const")?.sval?.sval ?? ""} FROM ${second})`);
  }
  const ends = TRIMMED_ENDS[name];
  // PostgreSQL shows no implicit cast of the trimmed value.
  const [trimmed] = call.args ?? [];
  return ends && trimmed
    ? atom(text`TRIM(${ends}${second ? text` ${second}` : ""} FROM ${await printer.print(trimmed)})`)
    : undefined;
}

async function printUnified(printer: Printer, word: string, args: Node[] | undefined, node: Node): Promise<Printed> {
  const type = await printer.typeOf(node);
  return atom(text`${word}(${await printer.all(args, () => type)})`);
}

const RULES: Rules = {
  async A_Const(printer, { ival, fval, boolval }, node) {
    if (isUntyped(node)) return printer.literal(node, T.text);
    const { type, constant: value } = await printer.tools.resolve(node);
    const written = ival ? String(ival.ival ?? 0) : boolval ? String(boolval.boolval ?? false) : (value ?? fval?.fval);
    return written === undefined ? undefined : constant(written, withoutModifiers(type), printer.tools.names);
  },
  async TypeCast(printer, { arg }, node) {
    const type = await printer.typeOf(node);
    const value = required(arg);
    if (isUntyped(value)) return printer.literal(value, type);
    const elements = unwrap(value, "A_ArrayExpr");
    if (elements && type.element && type.dimensions === 1) {
      const list = await printer.all(elements.elements, () => type.element);
      return atom(list.length > 0 ? text`ARRAY[${list}]` : `ARRAY[]::${printer.typeName(type)}`);
    }
    const from = await printer.typeOf(value);
    const printed = await printer.print(value);
    return from.pg.oid === type.pg.oid && from.typmod === type.typmod
      ? printed
      : castTo(printed, printer.typeName(type));
  },
  A_Expr: printAExpr,
  FuncCall: printCall,
  async BoolExpr(printer, { boolop, args }) {
    const parts = await printer.all(args, () => T.bool);
    if (boolop === "NOT_EXPR") return compound("NOT", text`NOT ${operand(required(parts[0]), "NOT")}`);
    return connect(boolop === "AND_EXPR" ? "AND" : "OR", parts);
  },
  async NullTest(printer, { arg, nulltesttype = "" }) {
    return compound(
      "test",
      text`${operand(await printer.print(required(arg)), "test")} ${nulltesttype.replaceAll("_", " ")}`,
    );
  },
  async BooleanTest(printer, { arg, booltesttype = "" }) {
    return compound(
      "test",
      text`${operand(await printer.print(required(arg)), "test")} ${booltesttype.replaceAll("_", " ")}`,
    );
  },
  CoalesceExpr: (printer, { args }, node) => printUnified(printer, "COALESCE", args, node),
  MinMaxExpr: (printer, { op = "", args }, node) => printUnified(printer, op.slice("IS_".length), args, node),
  async A_ArrayExpr(printer, { elements }, node) {
    const { element, dimensions } = await printer.typeOf(node);
    return atom(text`ARRAY[${await printer.all(elements, () => (dimensions === 1 ? element : undefined))}]`);
  },
  async CaseExpr(printer, { arg, args, defresult = { A_Const: { isnull: true } } }, node) {
    const type = await printer.typeOf(node);
    const compared = arg ? await printer.typeOf(arg) : T.bool;
    let result = text`\nCASE${arg ? text` ${await printer.print(arg)}` : ""}`;
    for (const when of unwrapAll(args, "CaseWhen")) {
      const condition = await printer.as(required(when.expr), required(asText(compared)));
      result = text`${result}\n    WHEN ${condition} THEN ${await printer.as(required(when.result), type)}`;
    }
    return atom(text`${result}\n    ELSE ${await printer.as(defresult, type)}\nEND`);
  },
};
