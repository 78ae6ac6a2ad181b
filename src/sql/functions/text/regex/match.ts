/**
 * Matches by PostgreSQL's rules (its manual, 9.7.3.5). The whole match is the earliest, then the longest or shortest.
 * Only after that is it divided among the parts, of which the earlier choose first.
 */
import { type Positions, Subject } from "./reach.js";
import { contains, type Node, type Pattern, type Preference, preferenceOf, type Repeat } from "./tree.js";

export type Span = readonly [start: number, end: number];

/** The whole match, then each group; undefined for a group that took no part. */
export type Spans = readonly (Span | undefined)[];

export interface Match {
  readonly start: number;
  readonly end: number;
  readonly spans: Spans;
}

const isReference = (node: Node) => node.kind === "reference";
const needsDividing = (node: Node) => contains(node, (part) => part.kind === "group" || isReference(part));

function byPreference(positions: Iterable<number>, preference: Preference): number[] {
  return [...positions].sort((a, b) => (preference === "shortest" ? a - b : b - a));
}

/** How many leading items choose their length together: those without groups that agree on a preference. */
function plainRun(items: readonly Node[]): number {
  const preferences = new Set<Preference>([undefined]);
  const end = items.findIndex((item) => needsDividing(item) || preferences.add(preferenceOf(item)).size > 2);
  return Math.max(end, 1);
}

export class Matcher {
  readonly subject: Subject;
  /** Where a match can begin. */
  readonly #starts: Positions;

  constructor(
    private readonly pattern: Pattern,
    text: string,
  ) {
    this.subject = new Subject(text, pattern.ignoreCase);
    this.#starts = this.subject.reach(pattern.root, this.subject.everywhere(), -1);
  }

  /** The matches from a position on, none overlapping. */
  *matches(from = 0): Generator<Match> {
    for (let start = from; start <= this.subject.characters.length; ) {
      const match = this.#starts.has(start) ? this.#matchAt(start) : undefined;
      if (match) yield match;
      start = Math.max(match?.end ?? 0, start + 1);
    }
  }

  #matchAt(start: number): Match | undefined {
    const { root, groups } = this.pattern;
    const none: Spans = Array.from({ length: groups + 1 }, () => undefined);
    for (const end of byPreference(this.#ends(root, start), preferenceOf(root))) {
      const spans = this.#divide(root, [start, end], none.with(0, [start, end]));
      if (spans) return { start, end, spans };
    }
    return undefined;
  }

  #ends(node: Node, start: number): Positions {
    return this.subject.reach(node, new Set([start]), 1);
  }

  /** Finds the groups of a node that reaches over the span. Undefined if a back reference then fails. */
  #divide(node: Node, span: Span, spans: Spans): Spans | undefined {
    if (!needsDividing(node)) return spans;
    switch (node.kind) {
      case "group":
        return this.#divide(node.item, span, spans)?.with(node.index, span);
      case "reference":
        return this.#sameText(spans[node.index], span) ? spans : undefined;
      case "choice":
        return first(node.items, (item) =>
          this.#ends(item, span[0]).has(span[1]) ? this.#divide(item, span, spans) : undefined,
        );
      case "sequence": {
        const [only, ...others] = node.items;
        if (only && others.length === 0) return this.#divide(only, span, spans);
        const count = plainRun(node.items);
        const head: Node = { kind: "sequence", items: node.items.slice(0, count) };
        const tail: Node = { kind: "sequence", items: node.items.slice(count) };
        return first(this.#cuts(head, tail, span, preferenceOf(head)), (cut) => {
          const found = this.#divide(head, [span[0], cut], spans);
          return found && this.#divide(tail, [cut, span[1]], found);
        });
      }
      case "repeat":
        return this.#divideRepeat(node, span, spans);
      default:
        return spans;
    }
  }

  /** Where the span can be cut between two nodes, best first. */
  #cuts(head: Node, tail: Node, [start, end]: Span, preference: Preference): number[] {
    const tails = this.subject.reach(tail, new Set([end]), -1);
    return byPreference(this.#ends(head, start), preference).filter((cut) => tails.has(cut));
  }

  /** A group reports its last repetition. */
  #divideRepeat(node: Repeat, span: Span, spans: Spans): Spans | undefined {
    const { item, min, max } = node;
    const [start, end] = span;
    if (max === 0) return spans;
    const rest: Repeat = { ...node, min: Math.max(min - 1, 0), max: max - 1 };
    if (min > 0 && !contains(item, isReference)) {
      return first(this.#cuts(rest, item, span, preferenceOf(node)), (cut) => this.#divide(item, [cut, end], spans));
    }
    if (start < end) return this.#divideInTurn(node, span, spans);
    const once = (min > 0 || preferenceOf(item) !== "shortest") && this.#ends(item, start).has(end);
    return (once ? this.#divide(item, span, spans) : undefined) ?? (min === 0 ? spans : undefined);
  }

  /** Takes the repetitions from left to right, going back where a back reference fails. */
  #divideInTurn({ item, min, max, preference }: Repeat, [start, end]: Span, spans: Spans): Spans | undefined {
    const remainder = (done: number): Repeat => ({
      kind: "repeat",
      item,
      min: Math.max(min - done, 0),
      max: max - done,
      preference,
    });
    const open = [{ from: start, cuts: this.#cuts(item, remainder(1), [start, end], preferenceOf(item)) }];
    for (let turn = open.at(-1); turn; turn = open.at(-1)) {
      const cut = turn.cuts.shift();
      if (cut === undefined) open.pop();
      const found =
        cut !== undefined && (cut > turn.from || open.length < min) && this.#divide(item, [turn.from, cut], spans);
      if (!found) continue;
      if (cut === end) return found;
      open.push({ from: cut, cuts: this.#cuts(item, remainder(open.length + 1), [cut, end], preferenceOf(item)) });
    }
    return undefined;
  }

  #sameText(earlier: Span | undefined, span: Span): boolean {
    if (!earlier || earlier[1] - earlier[0] !== span[1] - span[0]) return false;
    const [a, b] = [this.subject.slice(...earlier), this.subject.slice(...span)];
    return this.pattern.ignoreCase ? a.toLowerCase() === b.toLowerCase() : a === b;
  }
}

function first<Item>(items: readonly Item[], attempt: (item: Item) => Spans | undefined): Spans | undefined {
  for (const item of items) {
    const found = attempt(item);
    if (found) return found;
  }
  return undefined;
}
