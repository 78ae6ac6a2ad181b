/** A regular expression of PostgreSQL's, parsed. */
import { PgError, SqlState } from "../../../../errors.js";

/** Whether a part takes as much text as it can or as little. One without a choice has no preference. */
export type Preference = "longest" | "shortest" | undefined;

export type Anchor = "start" | "end" | "lineStart" | "lineEnd" | "wordStart" | "wordEnd" | "boundary" | "noBoundary";

export interface CharacterSet {
  readonly kind: "set";
  readonly negated: boolean;
  /** The inside of a bracket expression in JavaScript: ranges of `\u{…}`, and `\p{…}`. */
  readonly members: string;
  /** Further members, each given by what it leaves out: `[\D]`. */
  readonly complements: readonly string[];
}

export interface Repeat {
  readonly kind: "repeat";
  readonly item: Node;
  readonly min: number;
  readonly max: number;
  readonly preference: Preference;
}

export type Node =
  | CharacterSet
  | Repeat
  | { readonly kind: "sequence"; readonly items: readonly Node[] }
  | { readonly kind: "choice"; readonly items: readonly Node[] }
  | { readonly kind: "group"; readonly item: Node; readonly index: number }
  | { readonly kind: "look"; readonly item: Node; readonly behind: boolean; readonly negated: boolean }
  | { readonly kind: "anchor"; readonly anchor: Anchor }
  /** `item` is the group's, which any text that the reference matches also matches. */
  | { readonly kind: "reference"; readonly item: Node; readonly index: number };

export interface Pattern {
  readonly root: Node;
  readonly groups: number;
  readonly ignoreCase: boolean;
}

export function invalidPattern(reason: string): PgError {
  return new PgError(SqlState.invalidRegularExpression, `invalid regular expression: ${reason}`);
}

export function childrenOf(node: Node): readonly Node[] {
  if (node.kind === "sequence" || node.kind === "choice") return node.items;
  return node.kind === "repeat" || node.kind === "group" || node.kind === "look" ? [node.item] : [];
}

export function contains(node: Node, test: (node: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}

export function preferenceOf(node: Node): Preference {
  if (node.kind === "choice") return "longest";
  if (node.kind === "look") return undefined;
  return (node.kind === "repeat" && node.preference) || childrenOf(node).map(preferenceOf).find(Boolean);
}

export function member(codePoint: number): string {
  return `\\u{${codePoint.toString(16)}}`;
}

export function setOf(members: string, negated = false): CharacterSet {
  return { kind: "set", negated, members, complements: [] };
}

/** Ranges from pairs of characters: `"azAZ"`. */
function ranges(pairs: string): string {
  return pairs.replace(/(.)(.)/gs, (_, from, to) => `${member(from.charCodeAt(0))}-${member(to.charCodeAt(0))}`);
}

const DIGIT = ranges("09");
const BLANK = ranges("\t\t  \u1680\u1680\u2000\u2006\u2008\u200a\u205f\u205f\u3000\u3000");
const GRAPH = String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`;

export const WORD = String.raw`\p{L}${ranges("09__")}`;

export const CLASSES: ReadonlyMap<string, string> = new Map([
  ["alpha", String.raw`\p{L}`],
  ["upper", String.raw`\p{Lu}`],
  ["lower", String.raw`\p{Ll}`],
  ["digit", DIGIT],
  ["alnum", String.raw`\p{L}${DIGIT}`],
  ["word", WORD],
  ["xdigit", ranges("09afAF")],
  ["blank", BLANK],
  ["space", BLANK + ranges("\n\r\u2028\u2029")],
  ["punct", String.raw`\p{P}\p{S}`],
  ["cntrl", String.raw`\p{Cc}`],
  ["graph", GRAPH],
  ["print", String.raw`${GRAPH}\p{Zs}`],
  ["ascii", ranges("\0\x7f")],
]);

/** Tests one character. */
export function setTest(
  { negated, members, complements }: CharacterSet,
  ignoreCase: boolean,
): (character: string) => boolean {
  const source = [`[${members}]`, ...complements.map((others) => `[^${others}]`)].join("|");
  const expression = new RegExp(source, ignoreCase ? "iu" : "u");
  return (character) => expression.test(character) !== negated;
}
