/** Constants, and the casts between types. */

import type { TypeName } from "@pgsql/types";
import { quoteText } from "../../../quote.js";
import { isObjectName, withoutModifier } from "../../../sql/resolve/coerce.js";
import { qualifiedName, resolveType } from "../../../sql/resolve/names.js";
import { commonType } from "../../../sql/resolve/unify.js";
import { is, isUnknown } from "../../../sql/resolve/values.js";
import { required } from "../../../sql/tree/nodes.js";
import {
  arrayOf,
  compositeOf,
  declaredOid,
  formatText,
  isVector,
  parseText,
  T,
  userTypeOid,
  type ValueType,
  withoutDomain,
} from "../../../types/index.js";
import { entryOf } from "../../members.js";
import { aliasOid, aliasText } from "../../names/aliases.js";
import { typeName } from "../../names/type-names.js";
import { scopeOf } from "../../scope.js";
import { indexed, recorded } from "../../system/recorded.js";
import type { Definition } from "./context.js";
import { plainParentheses } from "./layout.js";
import { atom, formOf, quietOperand, rowTerm, type Term, unprintable } from "./term.js";

const functionCasts = indexed(
  recorded<{ castsource: number; casttarget: number; castmethod: string }>("pg_cast"),
  ({ castsource, casttarget, castmethod }) => castmethod === "f" && `${castsource} ${casttarget}`,
);

/** A domain is not its base type. */
function isSame(type: ValueType, other: ValueType): boolean {
  return declaredOid(type) === declaredOid(other);
}

/** The resolver takes a table's row type for a record. Here it needs its name. */
export function namedType({ environment }: Definition, written: TypeName): ValueType {
  const type = resolveType(written, environment);
  const { fields, native } = type.element ?? type;
  if (!fields || native || userTypeOid(type) !== undefined) return type;
  const table = environment.schema.relation(qualifiedName(written.names ?? [], environment), environment.searchPath);
  const relation = entryOf(scopeOf(environment).snapshot, table?.oid ?? 0, "table", "view");
  if (!relation) throw unprintable();
  const row = compositeOf({ oid: relation.typeOid, arrayOid: relation.arrayTypeOid, name: relation.name, fields });
  return type.element ? arrayOf(row) : row;
}

export function typeText({ environment, spell }: Definition, type: ValueType): string {
  const scope = scopeOf(environment);
  const oid = userTypeOid(type);
  if (oid !== undefined) return spell({ kind: "type", oid }) + (type.element && !type.domain ? "[]" : "");
  const text = type.native ? undefined : typeName(scope, type.pg.oid, type.typmod);
  if (text === undefined) throw unprintable();
  return text;
}

/** A quoted literal or NULL that has no type yet. */
export function untyped(value: string | null): Term {
  const bare = value === null ? "NULL" : quoteText(value);
  return atom(T.unknown, value === null ? "NULL::unknown" : bare, { kind: "constant", value, bare });
}

/** A constant shows its type wherever the bare text would read as another. */
export function constant(definition: Definition, written: string | null, type: ValueType): Term {
  const value = written === null ? null : outputText(definition, written, type);
  const readsBack =
    value !== null &&
    (is(type, T.bool) || (is(type, T.int4) && /^\d/.test(value)) || (is(type, T.numeric) && /^\d.*\./.test(value)));
  const bare = readsBack ? value : value === null ? "NULL" : quoted(definition, value, type);
  return atom(type, readsBack ? bare : `${bare}::${typeText(definition, type)}`, { kind: "constant", value, bare });
}

function outputText({ environment }: Definition, written: string, type: ValueType): string {
  if (isObjectName(type) || is(type, T.bpchar)) return written;
  const { datum, type: exact } = parseText(written, type, environment.settings);
  return is(type, T.bool) ? String(datum) : formatText(datum, exact, environment.settings);
}

function quoted({ environment, spell }: Definition, value: string, type: ValueType): string {
  if (!isObjectName(type) || type.element) return quoteText(value);
  const scope = scopeOf(environment);
  const oid = aliasOid(scope, type.pg.name, value);
  const follows = is(type, T.regclass) && scope.snapshot.objects.has(oid);
  return follows ? spell({ kind: "regclass", oid }) : quoteText(aliasText(scope, type.pg.name, oid));
}

/** The term where a value of that type is wanted, whatever its length or precision. */
export function coerce(definition: Definition, term: Term, wanted: ValueType): Term {
  if (isSame(term.type, wanted) || (is(wanted, T.record) && term.type.fields)) return term;
  // A table's whole row is of the table's type already.
  if (formOf(term, "wholeRow") && wanted.fields) return term;
  if (wanted.domain) return cast(definition, term, wanted, true);
  return cast(definition, term, withoutModifier(wanted), true);
}

/** An untyped literal that nothing else gives a type is text. */
export function settle(definition: Definition, term: Term): Term {
  return isUnknown(term) ? coerce(definition, term, T.text) : term;
}

export function cast(definition: Definition, given: Term, type: ValueType, implicit = false): Term {
  if (type.domain && !isSame(given.type, type)) {
    const base = { ...type, domain: undefined };
    return converted(
      definition,
      given.type.domain && is(given.type, type) ? given : cast(definition, given, base, true),
      type,
      implicit,
    );
  }
  const members = formOf(given, "row")?.members;
  const { fields } = type;
  if (members && fields) {
    const row = rowTerm(members.map((member, index) => cast(definition, member, required(fields[index]).type, true)));
    return atom(type, [row.doc, implicit ? "" : `::${typeText(definition, type)}`]);
  }
  const literal = isUnknown(given) ? formOf(given, "constant") : undefined;
  // An interval's fields decide how its text is read.
  const term = literal
    ? constant(definition, literal.value, is(type, T.interval) ? type : withoutModifier(type))
    : given;
  const from = term.type;
  if (isSame(from, type) && from.typmod === type.typmod) return term;
  // The type changes first, and then the length or precision.
  if (!is(from, type) && type.typmod >= 0) return cast(definition, coerce(definition, term, type), type, implicit);
  return converted(definition, term, type, implicit);
}

function converted(definition: Definition, term: Term, type: ValueType, implicit: boolean): Term {
  const from = term.type;
  const sized = isSame(from, type) && from.typmod < 0 ? formOf(term, "constant") : undefined;
  const byFunction = !type.domain && castsByFunction(from, type);
  return {
    type,
    doc: [sized?.bare ?? plainParentheses(quietOperand(term)), "::", typeText(definition, type)],
    shape: byFunction || term.shape === "atom" ? "atom" : "other",
    form: { kind: "cast", of: term, implicit, byFunction },
  };
}

export function castsByFunction(from: ValueType, to: ValueType): boolean {
  if (to.element && !isVector(to)) return false;
  return to.typmod >= 0 || (!is(from, to) && functionCasts(`${from.pg.oid} ${to.pg.oid}`).length > 0);
}

/** The type that values meet in. It keeps a length or precision that all of them have. */
export function sharedType(types: readonly ValueType[]): ValueType {
  const [first] = types;
  if (first && !is(first, T.unknown) && types.every((type) => isSame(type, first) && type.typmod === first.typmod))
    return first;
  const common = commonType(types);
  if (Array.isArray(common)) throw unprintable();
  return withoutDomain(common);
}

export function unify(definition: Definition, terms: readonly Term[]): { type: ValueType; terms: Term[] } {
  const type = sharedType(terms.map((term) => term.type));
  return { type, terms: terms.map((term) => coerce(definition, term, type)) };
}
