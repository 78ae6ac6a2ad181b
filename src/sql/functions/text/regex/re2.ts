/**
 * Patterns for DuckDB's engine, RE2. It agrees with PostgreSQL on whether there is a match. But it takes the first
 * way to match that it finds and PostgreSQL the longest, so the text that they match is the same only for some patterns.
 */
import { type Anchor, type CharacterSet, childrenOf, contains, type Node, type Pattern, setTest } from "./tree.js";

/** RE2 lacks the others, or knows them for ASCII only. */
const ANCHORS: Partial<Record<Anchor, string>> = { start: "^", end: "$", lineStart: "(?m:^)", lineEnd: "(?m:$)" };

/** RE2 refuses nested counts that multiply to more than this, and programs not much larger. */
const MAX_COPIES = 1000;
const MAX_SIZE = 100_000;
const PROPERTY_SIZE = 1500;

function size(node: Node, measure: (set: CharacterSet) => number, combine: (a: number, b: number) => number): number {
  if (node.kind === "set") return measure(node);
  const inner = childrenOf(node).reduce((total, child) => combine(total, size(child, measure, combine)), 1);
  return node.kind === "repeat" ? inner * Math.max(node.max === Infinity ? node.min : node.max, 1) : inner;
}

function isForeign(node: Node): boolean {
  if (node.kind === "anchor") return ANCHORS[node.anchor] === undefined;
  return node.kind === "look" || node.kind === "reference" || (node.kind === "set" && node.complements.length > 0);
}

function flattened(node: Node): readonly Node[] {
  return node.kind === "sequence" ? node.items.flatMap(flattened) : [node];
}

/** DuckDB rewrites a simple pattern as LIKE, and then takes any anchor to stand at an end of the pattern. */
function hasInnerAnchor(root: Node): boolean {
  return flattened(root).some(
    (node, at, { length }) =>
      node.kind === "anchor" && ((node.anchor === "start" && at > 0) || (node.anchor === "end" && at < length - 1)),
  );
}

function printSet({ members, negated }: CharacterSet): string {
  if (members === "") return ".";
  const text = members.replace(/\\u\{(\w+)}/g, (_, hex) => {
    const character = String.fromCodePoint(Number.parseInt(hex, 16));
    return /\w/.test(character) ? character : `\\x{${hex}}`;
  });
  return !negated && /^(\w|\\x\{\w+})$/.test(text) ? text : `[${negated ? "^" : ""}${text}]`;
}

function print(node: Node): string {
  switch (node.kind) {
    case "set":
      return printSet(node);
    case "anchor":
      return ANCHORS[node.anchor] ?? "";
    case "choice":
      return `(?:${node.items.map(print).join("|")})`;
    case "group":
      return `(${print(node.item)})`;
    case "repeat": {
      const item = node.item.kind === "set" ? print(node.item) : `(?:${print(node.item)})`;
      return `${item}{${node.min},${node.max === Infinity ? "" : node.max}}${node.preference === "shortest" ? "?" : ""}`;
    }
    default:
      return childrenOf(node).map(print).join("");
  }
}

/** Undefined where RE2 has no equivalent. */
export function toRe2({ root, ignoreCase }: Pattern): string | undefined {
  const instructions = ({ members }: CharacterSet) => (members.includes("\\p") ? PROPERTY_SIZE : 10);
  const tooLarge = size(root, () => 1, Math.max) > MAX_COPIES || size(root, instructions, (a, b) => a + b) > MAX_SIZE;
  return tooLarge || hasInnerAnchor(root) || contains(root, isForeign)
    ? undefined
    : `(?s${ignoreCase ? "i" : ""})${print(root)}`;
}

export function matchesEmpty(node: Node): boolean {
  if (node.kind === "set") return false;
  if (node.kind === "choice") return node.items.some(matchesEmpty);
  return (node.kind === "repeat" && node.min === 0) || childrenOf(node).every(matchesEmpty);
}

/** RE2 gives an empty string for a group that took no part, where PostgreSQL gives NULL. */
export function hasOptionalGroup({ root }: Pattern): boolean {
  const isOptional = (node: Node) => node.kind === "choice" || (node.kind === "repeat" && node.min === 0);
  return contains(root, (node) => isOptional(node) && contains(node, ({ kind }) => kind === "group"));
}

function firstSets(node: Node): CharacterSet[] {
  if (node.kind === "set") return [node];
  if (node.kind !== "sequence") return childrenOf(node).flatMap(firstSets);
  const solid = node.items.findIndex((item) => !matchesEmpty(item));
  return node.items.slice(0, solid < 0 ? undefined : solid + 1).flatMap(firstSets);
}

/** ASCII, and one character from each Unicode class that a pattern can name. */
const SAMPLES = [
  ...Array.from({ length: 128 }, (_, code) => String.fromCharCode(code)),
  ..."éÉ中٣«€\u0301\u0085\u00a0\uffff",
];

/** Two ranges that overlap share an end of one of them, or a neighbour of an end. */
function overlap(a: CharacterSet, b: CharacterSet, ignoreCase: boolean): boolean {
  const ends = [...(a.members + b.members).matchAll(/\\u\{(\w+)}/g)].map(([, hex = ""]) => Number.parseInt(hex, 16));
  const near = ends.filter((code) => code > 127).flatMap((code) => [code - 1, code, Math.min(code + 1, 0x10ffff)]);
  const [inA, inB] = [setTest(a, ignoreCase), setTest(b, ignoreCase)];
  return [...SAMPLES, ...near.map((code) => String.fromCodePoint(code))].some((sample) => inA(sample) && inB(sample));
}

/** The characters of a node that is a plain run of them. */
function plainText(node: Node): CharacterSet[] {
  const items = childrenOf(node);
  return items.every((item) => item.kind === "set") && node.kind === "sequence" ? [...items] : [];
}

/** The text ahead always decides which way to go, so all matches lie on one path, and RE2 follows it to the end. */
function isDeterministic(node: Node, next: readonly CharacterSet[], ignoreCase: boolean): boolean {
  const apart = (as: readonly CharacterSet[], bs: readonly CharacterSet[]) =>
    !as.some((a) => bs.some((b) => overlap(a, b, ignoreCase)));
  if (node.kind === "repeat") {
    const again = firstSets(node.item);
    const decided = node.min === node.max || (node.preference === "longest" && apart(again, next));
    return (
      decided &&
      !matchesEmpty(node.item) &&
      isDeterministic(node.item, node.max > 1 ? [...again, ...next] : next, ignoreCase)
    );
  }
  if (node.kind === "choice") {
    const differ = (a: Node, b: Node) =>
      apart(firstSets(a), firstSets(b)) ||
      plainText(a).some((set, at) => at < plainText(b).length && apart([set], plainText(b).slice(at, at + 1)));
    const distinct = node.items.every((a, at) => node.items.slice(at + 1).every((b) => differ(a, b)));
    return distinct && !matchesEmpty(node) && node.items.every((item) => isDeterministic(item, next, ignoreCase));
  }
  return childrenOf(node).every((item, at, items) => {
    const rest: Node = { kind: "sequence", items: items.slice(at + 1) };
    return isDeterministic(item, [...firstSets(rest), ...(matchesEmpty(rest) ? next : [])], ignoreCase);
  });
}

/** A row of single characters, repeated all greedily or all lazily. There the first way found is the best one. */
function isLinear(root: Node): boolean {
  const prefers = (preference: string) =>
    contains(root, (node) => node.kind === "repeat" && node.preference === preference);
  const branches = (node: Node) => node.kind === "choice" || (node.kind === "repeat" && node.item.kind !== "set");
  return !contains(root, branches) && !(prefers("longest") && prefers("shortest"));
}

/** Comparing every pair of alternatives is quadratic, so a long pattern is left to the script. */
const MAX_ANALYSED_SETS = 200;

/** Whether RE2 matches the same text as PostgreSQL, and gives each group the same part of it. */
export function matchesSameText({ root, ignoreCase }: Pattern): boolean {
  const sets = (node: Node): number =>
    childrenOf(node).reduce((total, child) => total + sets(child), Number(node.kind === "set"));
  return isLinear(root) || (sets(root) <= MAX_ANALYSED_SETS && isDeterministic(root, [], ignoreCase));
}
