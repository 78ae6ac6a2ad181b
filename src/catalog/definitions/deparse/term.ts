/** An expression as PostgreSQL holds it after parse analysis: typed, and with the casts that it adds. */

import { PgError, SqlState } from "../../../errors.js";
import { memberName, recordOf, T, type ValueType } from "../../../types/index.js";
import { type Doc, joined, plainParentheses, toText } from "./layout.js";

export interface Term {
  readonly type: ValueType;
  readonly doc: Doc;
  /** What decides on its parentheses in the pretty style: one of `Shape`'s names, or a binary operator. */
  readonly shape: Shape;
  readonly form?: Form;
}

type Shape = "atom" | "test" | "AND" | "OR" | "NOT" | "other" | { readonly operator: string };

/** The kinds of expression that some places print in a way of their own. */
export type Form =
  | { readonly kind: "constant"; readonly value: string | null; readonly bare: string }
  | { readonly kind: "column"; name(): string }
  | { readonly kind: "wholeRow"; readonly typeName: string; readonly columns: readonly { name: string; term: Term }[] }
  | { readonly kind: "cast"; readonly of: Term; readonly implicit: boolean; readonly byFunction: boolean }
  | { readonly kind: "row"; readonly members: readonly Term[] }
  | { readonly kind: "call" | "field" | "subscript" | "subquery" };

export function formOf<Kind extends Form["kind"]>(term: Term, kind: Kind): (Form & { kind: Kind }) | undefined {
  return term.form?.kind === kind ? (term.form as Form & { kind: Kind }) : undefined;
}

/** For what has no rule here, or no meaning to PostgreSQL. The caller falls back on the text as it was written. */
export function unprintable(): PgError {
  return new PgError(SqlState.featureNotSupported, "this SQL has no form in PostgreSQL");
}

export function atom(type: ValueType, doc: Doc, form?: Form): Term {
  return { type, doc, shape: "atom", form };
}

export function condition(shape: Shape, doc: Doc): Term {
  return { type: T.bool, shape, doc: plainParentheses(doc) };
}

export function connect(word: "AND" | "OR", parts: readonly Term[]): Term {
  const operands = parts.map((part) => operand(part, word, quiet(part)));
  return condition(word, joined(operands, ` ${word} `));
}

/** The term without the cast that PostgreSQL added round it. */
export function uncast(term: Term): Term {
  const cast = formOf(term, "cast");
  return cast?.implicit ? uncast(cast.of) : term;
}

/** For the places that do not show an implicit cast. */
export function quiet(term: Term): Doc {
  const cast = formOf(term, "cast");
  return cast?.implicit ? quietOperand(cast.of) : term.doc;
}

export function quietOperand(term: Term): Doc {
  return operand(term, "other", quiet(term));
}

/** Where `t.*` would be read back as the table's columns. */
export function whole(term: Term, doc: Doc = term.doc): Doc {
  const row = formOf(term, "wholeRow");
  return row ? [doc, "::", row.typeName] : doc;
}

export function list(terms: readonly Term[]): Doc {
  return joined(terms.map(({ doc }) => doc));
}

/** Equal for two terms that are the same expression. */
export function identity({ doc }: Term): string {
  return toText(doc, { pretty: false, wrap: -1 });
}

/** The term inside `parent`, on its left unless `right`. */
export function operand(term: Term, parent: Shape, doc: Doc = term.doc, right = false): Doc {
  return (page) => page.write(page.style.pretty && !standsBare(term.shape, parent, right) ? ["(", doc, ")"] : doc);
}

const PRIORITIES: Readonly<Record<string, number>> = { "+": 1, "-": 1, "*": 2, "/": 2, "%": 2 };
const CONNECTIVES: readonly Shape[] = ["OR", "AND", "NOT"];

function standsBare(shape: Shape, parent: Shape, right: boolean): boolean {
  if (shape === "atom" || shape === "other") return shape === "atom";
  if (CONNECTIVES.includes(parent)) {
    const rank = CONNECTIVES.indexOf(shape);
    return rank < 0 || (parent !== "NOT" && rank >= CONNECTIVES.indexOf(parent));
  }
  const [own, outer] = [shape, parent].map((each) =>
    typeof each === "object" ? PRIORITIES[each.operator] : undefined,
  );
  return own !== undefined && outer !== undefined && (own > outer || (own === outer && !right));
}

export function rowTerm(members: readonly Term[]): Term {
  const type = recordOf(members.map((member, index) => ({ name: memberName(index), type: member.type })));
  return atom(type, ["ROW(", joined(members.map((member) => whole(member))), ")"], { kind: "row", members });
}
