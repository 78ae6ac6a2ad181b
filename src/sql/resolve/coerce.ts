/** Casts, implicit and written, as PostgreSQL's parse_coerce.c finds them. */

import { PgError, SqlState } from "../../errors.js";
import { arrayOf, builtinTypeByOid, canonical, isComposite, isVector, T } from "../../types/index.js";
import type { Field, ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { registry } from "../functions/index.js";
import type { CastContext, CastDefinition, Translator } from "../functions/table.js";
import { expand } from "../functions/template.js";
import { at } from "../located.js";
import { required } from "../tree/nodes.js";
import { enforceDomains } from "./domains.js";
import { evaluateOnce } from "./evaluate-once.js";
import { carriedConstant, inferParameter, typedLiteral } from "./literals.js";
import type { Scope } from "./scope.js";
import { hasSameScales, padded, spell, varies } from "./spelling.js";
import { readText, writeText } from "./text-forms.js";
import { conform, elementType, fieldsOf, is, isRecord, isUnknown, mapElements, recordValue, usual } from "./values.js";

const REACH: Readonly<Record<CastContext, number>> = { implicit: 0, assignment: 1, explicit: 2 };

const FROM_VECTOR = "::array";

/** A vector that is cast to an array still counts from 0, which only the vector's type can say. */
export function keepingBounds(array: Expr): Expr {
  return (array.call?.name === FROM_VECTOR && array.call.args[0]) || array;
}

type Route = "same" | "table" | "elements" | "fields" | "output" | "input";

function findRoute(source: ValueType, target: ValueType, context: CastContext): Route | undefined {
  if (source.element && target.element && !isVector(target) && !registry.cast(source, target)) {
    return canCoerce(source.element, target.element, context) ? "elements" : undefined;
  }
  if (isComposite(source) && isRecord(target) && (isComposite(target) || !target.fields)) {
    return is(source, target) || !target.fields ? "same" : undefined;
  }
  if (isRecord(source) && isRecord(target) && target.fields) {
    const declared = target.fields;
    const fits = ({ type, literal }: Field, index: number): boolean =>
      literal || canCoerce(type, required(declared[index]).type, context);
    return source.fields?.length === declared.length && source.fields.every(fits) ? "fields" : undefined;
  }
  if (is(source, target)) return "same";
  const listed = source.pg.labels && target.pg.labels ? undefined : registry.cast(source, target);
  if (listed) return REACH[listed.context] <= REACH[context] ? "table" : undefined;
  if (target.pg.category === "S" && context !== "implicit") return "output";
  if (source.pg.category === "S" && context === "explicit") return "input";
  return undefined;
}

export function canCoerce(source: ValueType, target: ValueType, context: CastContext): boolean {
  if (is(source, T.unknown)) return true;
  // DuckDB's own types take what DuckDB's casts take.
  if (target.native && context !== "implicit") return true;
  return findRoute(source, target, context) !== undefined;
}

/**
 * Where the target leaves something open (a numeric's scale, an array's depth) the result keeps the value's.
 * Throws 42846 if `canCoerce` is false.
 */
export function coerce(scope: Scope, value: Expr, target: ValueType, context: CastContext): Expr {
  if (isUnknown(value)) return coerceUntyped(scope, value, target, context);
  if (target.native) {
    // DuckDB matches a STRUCT's members by name, unless they have none.
    const row =
      isRecord(value.type) && target.fields
        ? `row(${fieldsOf(value)
            .map(({ sql }) => sql)
            .join(", ")})`
        : value.sql;
    return { ...conform({ ...value, sql: row }, target), constant: undefined };
  }
  if (varies(value) && showsSpelling(value.type, target)) return coerce(scope, spell(scope, value), target, context);
  const route = findRoute(value.type, target, context);
  if (!route) {
    throw new PgError(SqlState.cannotCoerce, `cannot cast type ${value.type.pg.sqlName} to ${target.pg.sqlName}`);
  }
  if (route === "same") return applyModifier(scope, value, target, context);
  const source = usual(value);
  const converted = evaluateOnce(scope, [source], ([held]) => convert(scope, route, required(held), target, context));
  const keepsNumbers = route === "fields" || route === "elements";
  const spelled =
    keepsNumbers && varies(source) && hasSameScales(value.type, target)
      ? () => spell(scope, source)
      : converted.spelled;
  if (route === "elements" && converted.sql === value.sql) {
    const vector = { sql: value.sql, type: { ...value.type, element: converted.type.element } };
    return {
      ...value,
      type: converted.type,
      call: isVector(value.type) ? { name: FROM_VECTOR, args: [vector] } : value.call,
    };
  }
  const unchanged = value.constant === null || (context === "implicit" && target.typmod < 0);
  const result = {
    ...converted,
    spelled,
    constant: converted.constant ?? (unchanged ? carriedConstant(scope, value) : undefined),
    volatile: value.volatile,
  };
  return route === "elements" ? result : applyModifier(scope, result, target, context);
}

/** A cast to text does, but one from char(n) drops the padding. */
function showsSpelling(source: ValueType, target: ValueType): boolean {
  const [from, to] = source.element && target.element ? [source.element, target.element] : [source, target];
  return (to.element ?? to).pg.category === "S" && !is(from, T.bpchar);
}

function convert(
  scope: Scope,
  route: Exclude<Route, "same">,
  value: Expr,
  target: ValueType,
  context: CastContext,
): Expr {
  switch (route) {
    case "table":
      return translate(scope, required(registry.cast(value.type, target)), value, target, context);
    case "elements":
      return mapElements(scope, value, (element) => coerce(scope, element, elementType(target), context));
    case "fields": {
      const declared = required(target.fields);
      const fields = fieldsOf(value).map((field, index) =>
        coerce(scope, field, required(declared[index]).type, context),
      );
      if (isComposite(target)) return asComposite(scope, value, fields, target);
      const record = recordValue(
        fields,
        declared.map(({ name }) => name),
      );
      return value.members
        ? record
        : { sql: `(CASE WHEN ${value.sql} IS NOT NULL THEN ${record.sql} END)`, type: record.type };
    }
    case "output":
      return coerce(scope, toText(scope, value), target, context);
    case "input": {
      const text = coerce(scope, value, T.text, "explicit");
      const listed = registry.cast(T.text, target);
      if (listed) return translate(scope, listed, text, target, context);
      return readText(translator(scope), text, withoutModifier(target));
    }
  }
}

/** A composite's fields are held in exactly their declared types. */
function asComposite(scope: Scope, value: Expr, fields: readonly Expr[], type: ValueType): Expr {
  const stored = required(type.fields).map((field, index) =>
    conform(coerce(scope, required(fields[index]), field.type, "assignment"), field.type),
  );
  const { sql } = recordValue(stored);
  return { sql: value.members ? sql : `(CASE WHEN ${value.sql} IS NOT NULL THEN ${sql} END)`, type };
}

function toText(scope: Scope, value: Expr): Expr {
  const listed = registry.cast(value.type, T.text);
  if (listed) return translate(scope, listed, value, T.text, "explicit");
  return { sql: writeText(translator(scope), value), type: T.text };
}

/** A template knows nothing of the target's length or precision, so `applyModifier` follows it. */
function translate(
  scope: Scope,
  definition: CastDefinition,
  value: Expr,
  target: ValueType,
  context: CastContext,
): Expr {
  const template = (text: string, args: readonly Expr[] = [value]): string =>
    expand(text, args, { type: target.duckdb });
  const result =
    typeof definition.translate === "string"
      ? template(definition.translate)
      : definition.translate({ ...translator(scope), value, target, context, template });
  if (typeof result !== "string") return result;
  return { sql: result === value.sql ? result : `(${result})`, type: { ...target, typmod: -1 } };
}

/** Applies the target's declared length or precision to a value of the same type. */
function applyModifier(scope: Scope, value: Expr, target: ValueType, context: CastContext): Expr {
  // A column of numeric without precision has a scale in DuckDB all the same.
  const stores = context === "assignment" && is(target, T.numeric) && value.type.duckdb !== target.duckdb;
  if (!stores && (target.typmod < 0 || target.typmod === value.type.typmod)) return value;
  const listed = registry.cast(target, target);
  if (!listed || value.constant === null) return conform(value, target);
  const { sql, type, constant } = evaluateOnce(scope, [usual(value)], ([once]) =>
    translate(scope, listed, required(once), target, context),
  );
  return { sql, type: { ...type, typmod: target.typmod }, constant, volatile: value.volatile };
}

/** The type with its length, precision and scale left open. */
export function withoutModifier(type: ValueType): ValueType {
  if (type.typmod < 0 && !(type.element ?? type).decimal) return type;
  if (type.element) return arrayOf(withoutModifier(type.element), type.dimensions);
  return builtinTypeByOid(type.pg.oid) ?? type;
}

function coerceUntyped(scope: Scope, value: Expr, target: ValueType, context: CastContext): Expr {
  if (is(target, T.unknown)) return value;
  const typed = at(value.location, () => typeUntyped(scope, value, target));
  return coerce(scope, typed, target, context === "implicit" ? "explicit" : context);
}

function typeUntyped(scope: Scope, { parameter, constant = null, sql }: Expr, target: ValueType): Expr {
  if (parameter !== undefined) {
    return inferParameter(scope, parameter, target.native ? parameterFor(target) : withoutModifier(target));
  }
  if (target.native) return { sql, type: T.text };
  if (constant === null) return typedLiteral(scope, null, target);
  // The reg* types are looked up in the catalog, which their input functions cannot see.
  if (isObjectName(target)) {
    return coerce(scope, { sql, type: T.text, constant }, target, "explicit");
  }
  if (target.pg.category === "D" && constant.trim().toLowerCase() === "now") {
    return coerce(scope, scope.invoke("now"), target, "explicit");
  }
  // An interval's fields decide what a bare number in it counts.
  const literal = typedLiteral(scope, constant, is(target, T.interval) ? target : withoutModifier(target));
  return { ...literal, type: { ...literal.type, typmod: -1 } };
}

/** regclass and its kin, or an array of one. */
export function isObjectName(type: ValueType): boolean {
  const { name, category } = (type.element ?? type).pg;
  return category === "N" && name.startsWith("reg");
}

/** A parameter of a reg* type that was sent as a name is held as that text. */
export function lookUpName(scope: Scope, value: Expr): Expr {
  const { sql, type } = value;
  if (!isObjectName(type) || !type.native) return value;
  return coerce(
    scope,
    { sql, type: type.element ? arrayOf(T.text, type.dimensions) : T.text },
    canonical(type),
    "explicit",
  );
}

/** The client sends a value for one of DuckDB's own types as the PostgreSQL type that stands for it. */
function parameterFor(target: ValueType): ValueType {
  return builtinTypeByOid(target.pg.oid) ?? T.text;
}

/** A quoted literal or parameter that nothing else gives a type is text. */
export function settle(scope: Scope, value: Expr): Expr {
  return isUnknown(value) ? coerce(scope, value, T.text, "implicit") : value;
}

/** Coerces the argument of a construct such as WHERE or LIMIT. */
export function coerceArgument(scope: Scope, value: Expr, target: ValueType, construct: string): Expr {
  if (canCoerce(value.type, target, "assignment")) return coerce(scope, value, target, "assignment");
  throw new PgError(
    SqlState.datatypeMismatch,
    `argument of ${construct} must be type ${target.pg.sqlName}, not type ${value.type.pg.sqlName}`,
  );
}

function output(scope: Scope, value: Expr): Expr {
  const { sql, type } = value;
  if (is(type, T.bool)) return { sql: `(CASE ${sql} WHEN true THEN 't' WHEN false THEN 'f' END)`, type: T.text };
  if (is(type, T.inet)) return { sql, type: T.text };
  if (is(type, T.bpchar)) return { sql: padded(varies(value) ? spell(scope, value) : value), type: T.text };
  return coerce(scope, value, T.text, "explicit");
}

export function translator(scope: Scope): Translator {
  return {
    environment: scope.environment,
    cast: (value, type) => coerce(scope, value, type, "explicit"),
    assign: (value, type) => coerce(scope, value, type, "assignment"),
    checked: (value) => enforceDomains(scope, value, value.type),
    invoke: scope.invoke,
    output: (value) => output(scope, value),
    sortable: (value) => scope.resolver.sortable(scope, value),
    equatable: (value) => scope.resolver.equatable(scope, value),
    share: (values, body) => evaluateOnce(scope, values, (bound) => ({ sql: body(...bound), type: T.unknown })).sql,
    variable: scope.variable,
    staysNarrow: () => {
      scope.compilation.widens = true;
      return scope.compilation.narrow;
    },
  };
}
