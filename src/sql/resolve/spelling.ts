/**
 * PostgreSQL keeps a scale with each numeric, and a DECIMAL has one for all rows. Where values of several scales meet,
 * an expression also knows how each is written (`Expr.spelled`), for when it reaches text or JSON.
 */

import { arrayOf, recordOf, T } from "../../types/index.js";
import type { Field, ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { numericText, SPELLED_NUMERIC, TEXT_NUMERIC } from "../functions/numbers/shape.js";
import { required } from "../tree/nodes.js";
import { evaluateOnce } from "./evaluate-once.js";
import type { Scope } from "./scope.js";
import { is, isRecord, mapMembers } from "./values.js";

export function holdsNumeric(type: ValueType): boolean {
  const inner = type.element ?? type;
  return is(inner, T.numeric) || (isRecord(inner) && (inner.fields ?? []).some((field) => holdsNumeric(field.type)));
}

/** Whether the type alone would print it otherwise than PostgreSQL does. */
export function varies(value: Expr): boolean {
  return !value.volatile && (value.spelled !== undefined || (value.members ?? []).some(varies));
}

/** The value with each numeric in it as text. */
export function spell(scope: Scope, value: Expr): Expr {
  const { type, members } = value;
  if (!holdsNumeric(type)) return value;
  if (value.spelled) return value.spelled();
  if (is(type, T.numeric)) return { sql: numericText(value), type: SPELLED_NUMERIC };
  if (type.element && members?.some(varies))
    return { sql: `[${members.map((member) => spell(scope, member).sql).join(", ")}]`, type: spelledType(type) };
  const convert = (whole: Expr): Expr => mapMembers(scope, whole, (member) => spell(scope, member));
  return members && !type.element
    ? { ...convert(value), wholeRow: value.wholeRow }
    : evaluateOnce(scope, [value], ([whole]) => convert(required(whole)));
}

export function spelledType(type: ValueType): ValueType {
  if (!holdsNumeric(type)) return type;
  if (type.element) return arrayOf(spelledType(type.element), type.dimensions);
  return type.fields
    ? recordOf(type.fields.map((field) => ({ ...field, type: spelledType(field.type) })))
    : SPELLED_NUMERIC;
}

function scalesOf(type: ValueType): string {
  const { decimal, fields = [] } = type.element ?? type;
  return decimal
    ? `${decimal.scale} ${decimal.floating} ${decimal.quotient}`
    : fields.map((field) => scalesOf(field.type)).join();
}

/** Whether a cast leaves every member its type and every numeric its scale. */
export function hasSameScales(source: ValueType, target: ValueType): boolean {
  const [from, to] = [source.element ?? source, target.element ?? target];
  const keeps = ({ type }: Field, index: number): boolean => hasSameScales(required(from.fields?.[index]).type, type);
  return is(from, to) && (to.typmod < 0 || to.typmod === from.typmod) && (to.fields ?? []).every(keeps);
}

/** `held` is `value` in another DECIMAL. */
export function keepSpelling(scope: Scope, value: Expr, held: Expr): Expr {
  const changes = value.constant !== null && holdsNumeric(value.type) && scalesOf(value.type) !== scalesOf(held.type);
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

/** In an array or a row a client reads a numeric as text, so there it gets the zeros that a mixed type would drop. */
export function spellForClient(scope: Scope, value: Expr): Expr {
  const { element, fields, dimensions, native } = value.type;
  const members = element ? [element] : (fields ?? []).map(({ type }) => type);
  if (native || !varies(value) || !members.some(({ decimal }) => decimal?.floating)) return value;
  const { sql, type } = spell(scope, value);
  return { sql, type: element ? arrayOf(TEXT_NUMERIC, dimensions) : type };
}
