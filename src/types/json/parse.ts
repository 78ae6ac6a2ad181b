import { PgError, SqlState } from "../../errors.js";
import { requireHeap, watchHeap } from "../../heap.js";
import { normalizeNumeric } from "../numeric-text.js";

/** A JSON number keeps its digits, in numeric's output form. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

/** A jsonb value. Of duplicate keys, an object has the last. */
export type Json = null | boolean | string | JsonNumber | Json[] | Map<string, Json>;

const MAX_DEPTH = 2000;
/** `JSON.parse` is quicker, but builds the whole document, in up to 30 times its length. */
const LONGEST_NATIVE = 1024 * 1024;
const LONG_NUMBER = 100;
const CONTEXT_LENGTH = 50;

const SPACE = /[ \t\n\r]*/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
/** As far as PostgreSQL's lexer reads before it judges a number or a word. */
const NUMBER_TOKEN = /-?(?:0|[1-9]\d*)?(?:\.\d*)?(?:[eE][-+]?\d*)?[\w\u0080-\uffff]*/y;
const WORD_TOKEN = /[\w\u0080-\uffff]+|./sy;
const PLAIN_CHARACTERS = /[ !#-[\]-\uffff]*/y;
const HEX_DIGITS = /[\da-fA-F]{0,4}/y;
const LITERALS = new Map<string, Json>([
  ["true", true],
  ["false", false],
  ["null", null],
]);
const ESCAPES = new Map(
  Object.entries({ '"': '"', "\\": "\\", "/": "/", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" }),
);

/** jsonb's input function. */
export function parseJson(text: string): Json {
  return new JsonParser(text, true).document();
}

/** json's input function, which checks the syntax and nothing else. */
export function checkJson(text: string): void {
  // The grammar is the same. This parser keeps nothing, and finds PostgreSQL's words for a fault.
  if (text.length > LONGEST_NATIVE || !isJson(text)) new JsonParser(text, false).document();
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

class JsonParser {
  /** The current token: a punctuation mark, or one of these. */
  private kind: "string" | "scalar" | "end" | (string & {}) = "end";
  private scalar: Json = null;
  private start = 0;
  private end = 0;
  private values = 0;
  /** What exponents have added to the numbers' lengths. */
  private zeros = 0;

  constructor(
    private readonly text: string,
    private readonly decodes: boolean,
  ) {}

  document(): Json {
    this.advance();
    const value = this.value(0);
    if (this.kind !== "end") this.expected("end of input");
    return value;
  }

  private value(depth: number): Json {
    if (depth > MAX_DEPTH) throw new PgError(SqlState.statementTooComplex, "stack depth limit exceeded");
    watchHeap(this.values++);
    if (this.accept("{")) return this.object(depth + 1);
    if (this.accept("[")) return this.array(depth + 1);
    const { scalar } = this;
    if (!this.accept("string") && !this.accept("scalar")) this.expected("JSON value");
    return scalar instanceof JsonNumber && this.decodes ? this.normalized(scalar) : scalar;
  }

  private normalized({ text }: JsonNumber): JsonNumber {
    const number = new JsonNumber(normalizeNumeric(text));
    if (number.text.length > LONG_NUMBER) {
      this.zeros += number.text.length - text.length;
      requireHeap(this.zeros * 2);
    }
    return number;
  }

  private object(depth: number): Json {
    const members = new Map<string, Json>();
    if (this.accept("}")) return members;
    if (this.kind !== "string") this.expected('string or "}"');
    do {
      const key = String(this.scalar);
      if (!this.accept("string")) this.expected("string");
      if (!this.accept(":")) this.expected('":"');
      const member = this.value(depth);
      if (this.decodes) members.set(key, member);
    } while (this.accept(","));
    return this.accept("}") ? members : this.expected('"," or "}"');
  }

  private array(depth: number): Json {
    const items: Json[] = [];
    if (this.accept("]")) return items;
    do {
      const item = this.value(depth);
      if (this.decodes) items.push(item);
    } while (this.accept(","));
    return this.accept("]") ? items : this.expected('"," or "]"');
  }

  private accept(kind: string): boolean {
    if (this.kind !== kind) return false;
    this.advance();
    return true;
  }

  private take(pattern: RegExp): string {
    const from = this.end;
    pattern.lastIndex = from;
    if (pattern.test(this.text)) this.end = pattern.lastIndex;
    return this.text.slice(from, this.end);
  }

  private advance(): void {
    this.take(SPACE);
    this.start = this.end;
    const first = this.text[this.end];
    if (first === undefined) this.kind = "end";
    else if ("{}[],:".includes(first)) {
      this.kind = first;
      this.end++;
    } else if (first === '"') {
      this.kind = "string";
      this.scalar = this.string();
    } else {
      const token = this.take(first === "-" || (first >= "0" && first <= "9") ? NUMBER_TOKEN : WORD_TOKEN);
      const scalar = NUMBER.test(token) ? new JsonNumber(token) : LITERALS.get(token);
      this.kind = "scalar";
      this.scalar = scalar === undefined ? this.invalidToken() : scalar;
    }
  }

  private string(): string {
    this.end++;
    for (let value = ""; ; value += this.escape()) {
      value += this.take(PLAIN_CHARACTERS);
      const next = this.text[this.end] ?? this.invalidToken();
      if (next < " ")
        this.fail(`Character with value 0x${next.charCodeAt(0).toString(16).padStart(2, "0")} must be escaped.`);
      this.end++;
      if (next === '"') return value;
    }
  }

  private escape(): string {
    const letter = this.take(/./suy) || this.invalidToken();
    if (letter !== "u") return ESCAPES.get(letter) ?? this.fail(`Escape sequence "\\${letter}" is invalid.`);
    const unit = this.codeUnit();
    if (!this.decodes) return "";
    if (unit === 0) {
      const fields = { detail: "\\u0000 cannot be converted to text.", where: this.context() };
      throw new PgError(SqlState.untranslatableCharacter, "unsupported Unicode escape sequence", fields);
    }
    if (unit < 0xd800 || unit > 0xdfff) return String.fromCharCode(unit);
    const low = unit < 0xdc00 && this.take(/\\u/y) ? this.codeUnit() : 0;
    if (low >= 0xd800 && low < 0xdc00) this.fail("Unicode high surrogate must not follow a high surrogate.");
    if (low >= 0xdc00 && low <= 0xdfff) return String.fromCharCode(unit, low);
    if (unit < 0xdc00 && low === 0) this.take(/./suy);
    return this.fail("Unicode low surrogate must follow a high surrogate.");
  }

  private codeUnit(): number {
    const digits = this.take(HEX_DIGITS);
    if (digits.length === 4) return Number.parseInt(digits, 16);
    return this.take(/./suy) ? this.fail('"\\u" must be followed by four hexadecimal digits.') : this.invalidToken();
  }

  private invalidToken(): never {
    return this.fail(`Token "${this.text.slice(this.start, this.end)}" is invalid.`);
  }

  private expected(what: string): never {
    if (this.kind === "end") this.fail("The input string ended unexpectedly.");
    return this.fail(`Expected ${what}, but found "${this.text.slice(this.start, this.end)}".`);
  }

  private fail(detail: string): never {
    const fields = { detail, where: this.context() };
    throw new PgError(SqlState.invalidTextRepresentation, "invalid input syntax for type json", fields);
  }

  /** The line up to the fault. */
  private context(): string {
    const lines = this.text.slice(0, this.end).split("\n");
    const line = lines.at(-1) ?? "";
    const shown = line.length > CONTEXT_LENGTH + 2 ? `...${line.slice(1 - CONTEXT_LENGTH)}` : line;
    const goesOn = !["\n", "\r", undefined].includes(this.text[this.end]);
    return `JSON data, line ${lines.length}: ${shown}${goesOn ? "..." : ""}`;
  }
}
