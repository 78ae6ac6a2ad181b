/** The pieces of an expression's text, and when they need parentheses. The rules are those of ruleutils.c. */

import { enumOidOf } from "../../catalog/store/index.js";
import { quoteText } from "../../quote.js";
import { formatType, T, type ValueType } from "../../types/index.js";
import type { Names } from "./sql-text.js";

/** `plain` has every pair of parentheses, `pretty` only those that are needed. */
export interface Text {
  readonly plain: string;
  readonly pretty: string;
}

export interface Printed extends Text {
  /** What decides on parentheses: an operator, AND, OR, NOT, `test` for IS …, `any`, `cast`, or `atom`. */
  readonly shape: string;
}

const PRIORITIES: Readonly<Record<string, number>> = { "+": 1, "-": 1, "*": 2, "/": 2, "%": 2 };
const CONNECTIVES = ["OR", "AND", "NOT"];

/** A template whose values are texts, or lists of them to join with commas. */
export function text(strings: TemplateStringsArray, ...values: (string | Text | readonly Text[])[]): Text {
  const build = (form: keyof Text) => String.raw({ raw: strings }, ...values.map((value) => spell(value, form)));
  return { plain: build("plain"), pretty: build("pretty") };
}

function spell(value: string | Text | readonly Text[], form: keyof Text): string {
  if (typeof value === "string") return value;
  return "plain" in value ? value[form] : value.map((item) => item[form]).join(", ");
}

export function atom(value: Text | string): Printed {
  return { ...text`${value}`, shape: "atom" };
}

export function compound(shape: string, { plain, pretty }: Text): Printed {
  return { plain: `(${plain})`, pretty, shape };
}

/** The child as an operand of `parent`, on its left unless `right`. */
export function operand(child: Printed, parent: string, right = false): Text {
  return standsBare(child.shape, parent, right) ? child : { plain: child.plain, pretty: `(${child.pretty})` };
}

function standsBare(shape: string, parent: string, right: boolean): boolean {
  if (shape === "atom" || shape === "cast") return true;
  if (CONNECTIVES.includes(parent)) {
    const rank = CONNECTIVES.indexOf(shape);
    return rank < 0 ? shape !== "any" : parent !== "NOT" && rank >= CONNECTIVES.indexOf(parent);
  }
  const [own, outer] = [PRIORITIES[shape], PRIORITIES[parent]];
  return own !== undefined && outer !== undefined && (own > outer || (own === outer && !right));
}

export function connect(word: "AND" | "OR", parts: readonly Printed[]): Printed {
  const joined = (form: keyof Text) => parts.map((part) => operand(part, word)[form]).join(` ${word} `);
  return compound(word, { plain: joined("plain"), pretty: joined("pretty") });
}

export function typeText(type: ValueType, names: Names): string {
  const oid = enumOidOf(type);
  if (oid !== undefined) return names.standIn({ kind: "type", oid }) + (type.element ? "[]" : "");
  // Without a length, `character` and `bit` would mean a length of one.
  const bare = type.typmod < 0 ? { [T.bpchar.pg.oid]: "bpchar", [T.bit.pg.oid]: '"bit"' }[type.pg.oid] : undefined;
  return bare ?? formatType(type);
}

export function castTo(value: Printed, type: string): Printed {
  return { plain: `(${value.plain})::${type}`, pretty: `${operand(value, "cast").pretty}::${type}`, shape: "cast" };
}

/** A constant, with its type wherever the bare text would read as another. */
export function constant(value: string | null, type: ValueType, names: Names): Printed {
  const { oid } = type.pg;
  if (value === null) return atom(`NULL::${typeText(type, names)}`);
  if (oid === T.bool.pg.oid) return atom(value.startsWith("t") ? "true" : "false");
  if (oid === T.int4.pg.oid && !value.startsWith("-")) return atom(value);
  if (oid === T.numeric.pg.oid && /^\d*\.\d+$/.test(value)) {
    return atom(type.typmod < 0 ? value : `${value}::${typeText(type, names)}`);
  }
  return atom(`${quoteText(value)}::${typeText(type, names)}`);
}
