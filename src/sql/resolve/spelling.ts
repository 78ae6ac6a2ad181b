/**
 * PostgreSQL keeps a scale with each numeric and its padding with each char(n), and here both are in the type. Where values
 * of several such types meet, an expression also knows how each is written (`Expr.spelled`), for when it reaches text or JSON.
 */

import { arrayOf, heldAsText, modifiersOf, recordOf, T } from "../../types/index.js";
import type { Field, ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { numericText, SPELLED_NUMERIC, TEXT_NUMERIC } from "../functions/numbers/shape.js";
import { required } from "../tree/nodes.js";
import { evaluateOnce } from "./evaluate-once.js";
import type { Scope } from "./scope.js";
import { is, isRecord, mapMembers } from "./values.js";

export function hasSpelling(type: ValueType): boolean {
  const inner = type.element ?? type;
  if (is(inner, T.numeric) || is(inner, T.bpchar)) return true;
  return isRecord(inner) && (inner.fields ?? []).some((field) => hasSpelling(field.type));
}

/** Whether the type alone would print it otherwise than PostgreSQL does. */
export function varies(value: Expr): boolean {
  const { volatile, spelled, members = [], type } = value;
  return !volatile && (spelled !== undefined || members.some(varies)) && hasSpelling(type);
}

/** The value with each numeric in it as text, and each char(n) padded. */
export function spell(scope: Scope, value: Expr): Expr {
  const { type, members } = value;
  if (!hasSpelling(type)) return value;
  if (value.spelled) return value.spelled();
  if (is(type, T.numeric)) return { sql: numericText(value), type: SPELLED_NUMERIC };
  if (is(type, T.bpchar)) return { sql: padded(value), type: T.bpchar };
  if (type.element && members?.some(varies))
    return { sql: `[${members.map((member) => spell(scope, member).sql).join(", ")}]`, type: spelledType(type) };
  const convert = (whole: Expr): Expr => mapMembers(scope, whole, (member) => spell(scope, member));
  return members && !type.element
    ? { ...convert(value), wholeRow: value.wholeRow }
    : evaluateOnce(scope, [value], ([whole]) => convert(required(whole)));
}

export function spelledType(type: ValueType): ValueType {
  if (!hasSpelling(type)) return type;
  if (type.element) return arrayOf(spelledType(type.element), type.dimensions);
  if (type.fields) return recordOf(type.fields.map((field) => ({ ...field, type: spelledType(field.type) })));
  return is(type, T.bpchar) ? T.bpchar : SPELLED_NUMERIC;
}

/** SQL for a char(n) with its trailing blanks. */
export function padded({ sql, type }: Expr): string {
  const [length] = modifiersOf(type);
  return length === undefined ? sql : `rpad(${sql}, ${length}, ' ')`;
}

/** What in a type decides how its values are written. */
function formOf(type: ValueType): string {
  const inner = type.element ?? type;
  if (is(inner, T.bpchar)) return String(type.typmod);
  const { decimal, fields = [] } = inner;
  return decimal
    ? `${decimal.scale} ${decimal.floating} ${decimal.quotient}`
    : fields.map((field) => formOf(field.type)).join();
}

/** Whether a cast leaves every member its type and every numeric its scale. */
export function hasSameScales(source: ValueType, target: ValueType): boolean {
  const [from, to] = [source.element ?? source, target.element ?? target];
  const keeps = ({ type }: Field, index: number): boolean => hasSameScales(required(from.fields?.[index]).type, type);
  return is(from, to) && (to.typmod < 0 || to.typmod === from.typmod) && (to.fields ?? []).every(keeps);
}

/** `held` is `value` in another DECIMAL, or without its declared length. */
export function keepSpelling(scope: Scope, value: Expr, held: Expr): Expr {
  const changes = value.constant !== null && hasSpelling(value.type) && formOf(value.type) !== formOf(held.type);
  return changes || varies(value) ? { ...held, spelled: () => spell(scope, value) } : held;
}

/** An expression that gives one of the values, which are of one type. `print` writes it round their SQL. */
export function choice(
  scope: Scope,
  values: readonly Expr[],
  type: ValueType,
  print: (values: readonly string[]) => string,
): Expr {
  const spelled = (): Expr => ({ sql: print(values.map((value) => spell(scope, value).sql)), type: spelledType(type) });
  return { sql: print(values.map(({ sql }) => sql)), type, spelled: values.some(varies) ? spelled : undefined };
}

/** A client gets the padding of each char(n), and in an array or a row the zeros that a mixed type would drop. */
export function spellForClient(scope: Scope, value: Expr): Expr {
  const { element, fields, dimensions, native } = value.type;
  if (native || !varies(value)) return value;
  if (is(value.type, T.bpchar)) return { sql: spell(scope, value).sql, type: heldAsText(T.bpchar) };
  const members = element ? [element] : (fields ?? []).map(({ type }) => type);
  if (!members.some((member) => member.decimal?.floating || (fields && is(member, T.bpchar)))) return value;
  const { sql, type } = spell(scope, value);
  return { sql, type: element ? arrayOf(TEXT_NUMERIC, dimensions) : type };
}
