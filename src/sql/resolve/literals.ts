import type { A_Const, ParamRef } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { formatText, isMomentary, literalSql, parseText, T, trimBlanks } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { integerLiteral } from "../functions/entries.js";
import type { Scope } from "./scope.js";
import { is, nullOf } from "./values.js";

/** The protocol counts parameters in 16 bits. */
const MAX_PARAMETERS = 65_535;
const INTEGER = /^-?(?:\d[\d_]*|0[xob][\da-f_]+)$/i;

export function resolveConstant(scope: Scope, constant: A_Const): Expr {
  const { ival, fval, boolval, sval, bsval, location } = constant;
  if (ival) return integerLiteral(ival.ival ?? 0);
  if (fval) return numberLiteral(scope, fval.fval ?? "");
  if (boolval)
    return { sql: String(boolval.boolval ?? false), type: T.bool, constant: String(boolval.boolval ?? false) };
  if (bsval) return typedLiteral(scope, bsval.bsval ?? "", T.bit);
  return untypedLiteral(sval ? (sval.sval ?? "") : null, location);
}

export function untypedLiteral(text: string | null, location?: number): Expr {
  return { sql: text === null ? "NULL" : quoteText(text), type: T.unknown, constant: text, location };
}

/** The parser gives every number that is not a 32-bit integer as text. */
function numberLiteral(scope: Scope, written: string): Expr {
  const text = written.replaceAll("_", "");
  if (!INTEGER.test(text)) return typedLiteral(scope, text, T.numeric);
  const value = text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text);
  const fits = (bits: number): boolean => BigInt.asIntN(bits, value) === value;
  return typedLiteral(scope, String(value), fits(32) ? T.int4 : fits(64) ? T.int8 : T.numeric);
}

/** Reads the text with the type's input function now, so that PostgreSQL's spellings and errors apply. */
export function typedLiteral(scope: Scope, text: string | null, type: ValueType): Expr {
  if (text === null) return nullOf(type);
  if (isMomentary(text, type)) scope.compilation.momentary = true;
  const parsed = parseText(text, type, scope.environment.settings);
  return { sql: literalSql(parsed), type: parsed.type, constant: text };
}

/** The constant as text that means the same to the type of an implicit cast. */
export function carriedConstant({ environment: { settings } }: Scope, { constant, type }: Expr): Expr["constant"] {
  if (typeof constant !== "string") return constant;
  if (is(type, T.float4) || type.element?.pg.category === "D") return undefined;
  if (is(type, T.bpchar)) return trimBlanks(constant);
  if (type.pg.category !== "D") return constant;
  const parsed = parseText(constant, type, settings);
  return formatText(parsed.datum, parsed.type, settings);
}

export function resolveParameter(scope: Scope, { number = 0, location }: ParamRef): Expr {
  const argument = scope.routine?.args[number - 1];
  if (argument) return argument.value;
  if (scope.routine || number < 1 || number > MAX_PARAMETERS) {
    throw new PgError(SqlState.undefinedParameter, `there is no parameter $${number}`);
  }
  const { parameters } = scope.compilation;
  const type = parameters[number - 1];
  if (type) return parameterOf(number, type);
  parameters[number - 1] = undefined;
  return { sql: `$${number}`, type: T.unknown, parameter: number, location };
}

/** A parameter takes the type of the first place that needs one. */
export function inferParameter(scope: Scope, number: number, type: ValueType): Expr {
  const { parameters } = scope.compilation;
  const known = parameters[number - 1] ?? type;
  if (!is(known, type)) {
    throw new PgError(SqlState.ambiguousParameter, `inconsistent types deduced for parameter $${number}`, {
      detail: `${known.pg.sqlName} versus ${type.pg.sqlName}`,
    });
  }
  parameters[number - 1] = known;
  return parameterOf(number, known);
}

function parameterOf(number: number, type: ValueType): Expr {
  return { sql: `CAST($${number} AS ${type.duckdb})`, type, parameter: number };
}
