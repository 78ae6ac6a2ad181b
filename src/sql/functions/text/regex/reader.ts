/** The small parts of a pattern: escapes and bracket expressions. */
import type { Flags } from "./flags.js";
import { type CharacterSet, CLASSES, invalidPattern, member, setOf } from "./tree.js";

const BAD_ESCAPE = "invalid escape \\ sequence";
const BAD_BRACKETS = "brackets [] not balanced";
const BAD_RANGE = "invalid character range";
const MAX_CODE_POINT = 0x10ffff;

const CONTROLS: Readonly<Record<string, number>> = { a: 7, b: 8, B: 92, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };
const SHORTHANDS: Readonly<Record<string, string>> = { d: "digit", s: "space", w: "word" };

function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

export class Reader {
  #position = 0;

  constructor(
    private readonly source: string,
    readonly flags: Flags,
  ) {}

  /** Matches a sticky expression here, without moving on. */
  peek(expression: RegExp): RegExpExecArray | null {
    expression.lastIndex = this.#position;
    return expression.exec(this.source);
  }

  take(expression: RegExp): RegExpExecArray | null {
    const match = this.peek(expression);
    this.#position += match?.[0].length ?? 0;
    return match;
  }

  character(reasonIfMissing: string): number {
    const match = this.take(/./suy);
    if (!match) throw invalidPattern(reasonIfMissing);
    return codeOf(match[0]);
  }

  /** What follows a backslash: a character or a class. */
  escape(): number | CharacterSet {
    if (this.flags.syntax !== "advanced" || !this.peek(/[A-Za-z0-9]/y)) return this.character(BAD_ESCAPE);
    const hex = this.take(/x[0-9a-fA-F]+|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}/y);
    if (hex) {
      const code = Number.parseInt(hex[0].slice(1), 16);
      if (code > MAX_CODE_POINT) throw invalidPattern(BAD_ESCAPE);
      return code;
    }
    const octal = this.take(/[0-3][0-7]{2}|[0-7]{2}|0/y);
    if (octal) return Number.parseInt(octal[0], 8);
    if (this.take(/c/y)) return this.character(BAD_ESCAPE) & 31;
    const letter = String.fromCodePoint(this.character(BAD_ESCAPE));
    const members = CLASSES.get(SHORTHANDS[letter.toLowerCase()] ?? "");
    const escaped = members === undefined ? CONTROLS[letter] : setOf(members, letter < "a");
    if (escaped === undefined) throw invalidPattern(BAD_ESCAPE);
    return escaped;
  }

  /** What follows an opening bracket. */
  bracket(): CharacterSet {
    const negated = this.take(/\^/y) !== null;
    let members = negated && this.flags.stopsAtNewline ? member(10) : "";
    const complements: string[] = [];
    for (let first = true; first || !this.take(/]/y); first = false) {
      if (!first && this.peek(/-[^\]]/y)) throw invalidPattern(BAD_RANGE);
      const item = this.#bracketItem();
      if (typeof item === "number") members += this.#range(item);
      else if (item.negated) complements.push(item.members);
      else members += item.members;
    }
    return { kind: "set", negated, members, complements };
  }

  #range(from: number): string {
    if (!this.take(/-(?!])/y)) return member(from);
    const to = this.#bracketItem();
    if (typeof to !== "number" || to < from) throw invalidPattern(BAD_RANGE);
    return `${member(from)}-${member(to)}`;
  }

  #bracketItem(): number | CharacterSet {
    if (this.flags.syntax === "advanced" && this.take(/\\/y)) return this.escape();
    if (!this.peek(/\[[:.=]/y)) return this.character(BAD_BRACKETS);
    const [, mark, name] = this.take(/\[([:.=])(.*?)\1]/sy) ?? [];
    if (name === undefined) throw invalidPattern(BAD_BRACKETS);
    if (mark !== ":") {
      if ([...name].length !== 1) throw invalidPattern("invalid collating element");
      return codeOf(name);
    }
    const members = CLASSES.get(name);
    if (members === undefined) throw invalidPattern("invalid character class");
    return setOf(members);
  }
}
