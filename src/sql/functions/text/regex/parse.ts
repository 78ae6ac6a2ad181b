/** Reads the "advanced" and "extended" regular expressions of PostgreSQL's manual, section 9.7.3. */
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../../../../errors.js";
import { type Flags, OPTIONS, readFlags } from "./flags.js";
import { Reader } from "./reader.js";
import { type Anchor, invalidPattern, member, type Node, type Pattern, type Repeat, setOf } from "./tree.js";

const MAX_REPETITIONS = 255;
const MAX_DEPTH = 100;
const MAX_LENGTH = 100_000;
const BAD_PARENTHESES = "parentheses () not balanced";

const ANCHORS: Readonly<Record<string, Anchor>> = {
  "\\A": "start",
  "\\Z": "end",
  "\\m": "wordStart",
  "\\M": "wordEnd",
  "\\y": "boundary",
  "\\Y": "noBoundary",
  "[[:<:]]": "wordStart",
  "[[:>:]]": "wordEnd",
};

const SIGNS: Readonly<Record<string, readonly [number, number]>> = {
  "*": [0, Infinity],
  "+": [1, Infinity],
  "?": [0, 1],
};

const literal = (code: number): Node => setOf(member(code));

class Parser {
  /** By number less one. A group is undefined until its closing parenthesis. */
  readonly groups: (Node | undefined)[] = [];
  #depth = 0;
  #inLook = false;

  constructor(private readonly reader: Reader) {}

  get #advanced(): boolean {
    return this.reader.flags.syntax === "advanced";
  }

  choice(): Node {
    const first = this.#sequence();
    const items = [first];
    while (this.reader.take(/\|/y)) items.push(this.#sequence());
    return items.length === 1 ? first : { kind: "choice", items };
  }

  #skipComments(): void {
    const { reader } = this;
    while ((reader.flags.expanded && reader.take(/\s+|#.*/y)) || (this.#advanced && reader.take(/\(\?#[^)]*\)?/y)));
  }

  #sequence(): Node {
    const items: Node[] = [];
    const end = this.#depth > 0 || this.#advanced ? /[|)]|$/y : /\||$/y;
    for (this.#skipComments(); !this.reader.peek(end); this.#skipComments()) {
      items.push(this.#constraint() ?? this.#quantified(this.#atom()));
    }
    return { kind: "sequence", items };
  }

  #constraint(): Node | undefined {
    const { reader } = this;
    const lines = reader.flags.anchorsAtNewline;
    if (reader.take(/\^/y)) return { kind: "anchor", anchor: lines ? "lineStart" : "start" };
    if (reader.take(/\$/y)) return { kind: "anchor", anchor: lines ? "lineEnd" : "end" };
    const anchor =
      ANCHORS[(reader.take(/\[\[:[<>]:]]/y) ?? (this.#advanced ? reader.take(/\\[AZmMyY]/y) : null))?.[0] ?? ""];
    if (anchor) return { kind: "anchor", anchor };
    const look = this.#advanced && reader.take(/\(\?(<?)([=!])/y);
    if (!look) return undefined;
    const outer = this.#inLook;
    this.#inLook = true;
    const item = this.#enclosed();
    this.#inLook = outer;
    return { kind: "look", item, behind: look[1] === "<", negated: look[2] === "!" };
  }

  #enclosed(): Node {
    if (++this.#depth > MAX_DEPTH) throw invalidPattern("regular expression is too complex");
    const item = this.choice();
    if (!this.reader.take(/\)/y)) throw invalidPattern(BAD_PARENTHESES);
    this.#depth--;
    return item;
  }

  #atom(): Node {
    const { reader } = this;
    if (reader.peek(/[*+?]|\{\d/y)) throw invalidPattern("quantifier operand invalid");
    if (reader.take(/\./y)) return setOf(reader.flags.stopsAtNewline ? member(10) : "", true);
    if (reader.take(/\[/y)) return reader.bracket();
    if (this.#advanced && reader.take(/\(\?:/y)) return this.#enclosed();
    if (reader.take(/\(/y)) return this.#inLook ? this.#enclosed() : this.#group();
    const item = reader.take(/\\/y) ? (this.#reference() ?? reader.escape()) : reader.character(BAD_PARENTHESES);
    return typeof item === "number" ? literal(item) : item;
  }

  #group(): Node {
    const index = this.groups.push(undefined);
    const item = this.#enclosed();
    this.groups[index - 1] = item;
    return { kind: "group", item, index };
  }

  /** Several digits are an octal escape unless there are that many groups. */
  #reference(): Node | undefined {
    const digits = /[1-9]\d*/y;
    const index = Number(this.#advanced && this.reader.peek(digits)?.[0]);
    if (!(index >= 1 && index <= Math.max(this.groups.length, 9))) return undefined;
    this.reader.take(digits);
    const item = this.groups[index - 1];
    if (!item || this.#inLook) throw invalidPattern("invalid backreference number");
    return { kind: "reference", item, index };
  }

  #quantified(item: Node): Node {
    this.#skipComments();
    const sign = SIGNS[this.reader.take(/[*+?]/y)?.[0] ?? ""];
    const bounds = sign ? { min: sign[0], max: sign[1], fixed: false } : this.#bounds();
    if (!bounds) return item;
    const { min, max, fixed } = bounds;
    const preference: Repeat["preference"] = this.#advanced && this.reader.take(/\?/y) ? "shortest" : "longest";
    return { kind: "repeat", item, min, max, preference: fixed ? undefined : preference };
  }

  #bounds(): { min: number; max: number; fixed: boolean } | undefined {
    const [, from, comma, to] = this.reader.take(/\{(\d+)(,?)(\d*)/y) ?? [];
    if (from === undefined) return undefined;
    const min = Number(from);
    const max = to ? Number(to) : comma ? Infinity : min;
    if (this.reader.peek(/$/y)) throw invalidPattern("braces {} not balanced");
    if (!this.reader.take(/}/y) || min > max || Math.max(min, Number(to)) > MAX_REPETITIONS) {
      throw invalidPattern("invalid repetition count(s)");
    }
    return { min, max, fixed: !comma };
  }
}

/** A pattern may begin by choosing its own syntax and options. */
function readPrefix(source: string, given: Flags): { body: string; flags: Flags } {
  if (given.syntax === "literal") return { body: source, flags: given };
  if (source.startsWith("***=")) return { body: source.slice(4), flags: { ...given, syntax: "literal" } };
  const directed = source.startsWith("***:");
  const body = directed ? source.slice(4) : source;
  const flags: Flags = directed ? { ...given, syntax: "advanced" } : { ...given };
  const [whole, letters, closing] = (flags.syntax === "advanced" && /^\(\?([a-zA-Z]+)(\)?)/.exec(body)) || [];
  if (whole === undefined) return { body, flags };
  for (const letter of letters ?? "") {
    if (!OPTIONS[letter] || !closing) throw invalidPattern("invalid embedded option");
    Object.assign(flags, OPTIONS[letter]);
  }
  return { body: body.slice(whole.length), flags };
}

function parse(source: string, letters: string): Pattern {
  if (source.length > MAX_LENGTH) throw invalidPattern("regular expression is too complex");
  const { body, flags } = readPrefix(source, readFlags(letters));
  const { ignoreCase } = flags;
  if (flags.syntax === "basic") {
    throw new PgError(SqlState.featureNotSupported, "basic regular expressions are not supported");
  }
  if (flags.syntax === "literal") {
    const items = [...body].map((character) => literal(character.codePointAt(0) ?? 0));
    return { root: { kind: "sequence", items }, groups: 0, ignoreCase };
  }
  const reader = new Reader(body, flags);
  const parser = new Parser(reader);
  const root = parser.choice();
  if (!reader.peek(/$/y)) throw invalidPattern(BAD_PARENTHESES);
  return { root, groups: parser.groups.length, ignoreCase };
}

const patterns = new LRUCache<string, Pattern>({
  maxSize: 2 * MAX_LENGTH,
  sizeCalculation: (_, key) => key.length + 100,
});

export function parsePattern(source: string, flags: string): Pattern {
  const key = `${flags}\0${source}`;
  const pattern = patterns.get(key) ?? parse(source, flags);
  patterns.set(key, pattern);
  return pattern;
}
