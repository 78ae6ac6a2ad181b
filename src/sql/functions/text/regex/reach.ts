/**
 * Where a part of a pattern can end, given where it may begin. It follows all paths at once, so no pattern takes
 * exponential time, as one could in JavaScript's own engine while every session waited.
 */
import { requireHeap } from "../../../../heap.js";
import { Effort } from "../../effort.js";
import { type Anchor, type CharacterSet, type Node, type Repeat, setOf, setTest, WORD } from "./tree.js";

export type Positions = ReadonlySet<number>;

/** 1 reads on from the start of a match, -1 back from its end. */
type Direction = 1 | -1;

/** For the text as a list, and a few sets of all its positions. */
const BYTES_PER_CHARACTER = 200;

const isWordCharacter = setTest(setOf(WORD), false);
const tests = new WeakMap<CharacterSet, (character: string) => boolean>();

const ANCHORS: Readonly<Record<Anchor, (before: string, after: string) => boolean>> = {
  start: (before) => before === "",
  end: (_, after) => after === "",
  lineStart: (before) => before === "" || before === "\n",
  lineEnd: (_, after) => after === "" || after === "\n",
  wordStart: (before, after) => !isWordCharacter(before) && isWordCharacter(after),
  wordEnd: (before, after) => isWordCharacter(before) && !isWordCharacter(after),
  boundary: (before, after) => isWordCharacter(before) !== isWordCharacter(after),
  noBoundary: (before, after) => isWordCharacter(before) === isWordCharacter(after),
};

function keep(positions: Positions, test: (position: number) => boolean): Positions {
  const kept = new Set<number>();
  for (const position of positions) if (test(position)) kept.add(position);
  return kept;
}

export class Subject {
  readonly characters: readonly string[];
  readonly #looks = new Map<Node, Positions>();
  readonly #effort: Effort;

  constructor(
    text: string,
    private readonly ignoreCase: boolean,
  ) {
    requireHeap(text.length * BYTES_PER_CHARACTER);
    this.characters = [...text];
    this.#effort = new Effort("regular expression", this.characters.length);
  }

  everywhere(): Positions {
    return new Set(Array.from({ length: this.characters.length + 1 }, (_, position) => position));
  }

  slice(from: number, to?: number): string {
    return this.characters.slice(from, to).join("");
  }

  /** A back reference is taken to match whatever its group could, anywhere: `loosely` ignores constraints. */
  reach(node: Node, from: Positions, direction: Direction, loosely = false): Positions {
    if (from.size === 0) return from;
    this.#effort.spend(from.size + 1);
    switch (node.kind) {
      case "set":
        return this.#step(node, from, direction);
      case "sequence":
        return (direction > 0 ? node.items : node.items.toReversed()).reduce(
          (positions, item) => this.reach(item, positions, direction, loosely),
          from,
        );
      case "choice":
        return new Set(node.items.flatMap((item) => [...this.reach(item, from, direction, loosely)]));
      case "repeat":
        return this.#repeat(node, from, direction, loosely);
      case "group":
      case "reference":
        return this.reach(node.item, from, direction, loosely || node.kind === "reference");
      case "anchor": {
        const test = ANCHORS[node.anchor];
        return keep(from, (at) => loosely || test(this.characters[at - 1] ?? "", this.characters[at] ?? ""));
      }
      case "look": {
        const found = this.#looks.get(node) ?? this.reach(node.item, this.everywhere(), node.behind ? 1 : -1);
        this.#looks.set(node, found);
        return keep(from, (at) => loosely || found.has(at) !== node.negated);
      }
    }
  }

  #step(set: CharacterSet, from: Positions, direction: Direction): Positions {
    const test = tests.get(set) ?? setTest(set, this.ignoreCase);
    tests.set(set, test);
    const next = new Set<number>();
    for (const position of from) {
      const character = this.characters[direction > 0 ? position : position - 1];
      if (character !== undefined && test(character)) next.add(position + direction);
    }
    return next;
  }

  #repeat({ item, min, max }: Repeat, from: Positions, direction: Direction, loosely: boolean): Positions {
    let fresh = from;
    for (let count = 0; count < min; count++) fresh = this.reach(item, fresh, direction, loosely);
    const reached = new Set(fresh);
    for (let count = min; count < max && fresh.size > 0; count++) {
      fresh = keep(this.reach(item, fresh, direction, loosely), (position) => !reached.has(position));
      for (const position of fresh) reached.add(position);
    }
    return reached;
  }
}
