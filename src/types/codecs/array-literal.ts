import { PgError, SqlState } from "../../errors.js";
import { watchHeap } from "../../heap.js";
import { isSpace } from "./codec.js";

export const MAX_DIMENSIONS = 6;

/** An array's elements in storage order, and its length in each dimension. An empty array has no dimensions. */
export interface FlatArray<Element> {
  readonly elements: readonly Element[];
  readonly lengths: readonly number[];
}

export function tooManyDimensions(count: number): PgError {
  const message = `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_DIMENSIONS})`;
  return new PgError(SqlState.programLimitExceeded, message);
}

export function checkLowerBound(bound: number): void {
  if (bound === 1) return;
  throw new PgError(SqlState.featureNotSupported, "arrays with a lower bound other than 1 are not supported", {
    detail: "DuckDB's lists always start at 1.",
  });
}

export function parseArrayLiteral(text: string): FlatArray<string | null> {
  return new ArrayLiteralReader(text).read();
}

const RAGGED = "Multidimensional arrays must have sub-arrays with matching dimensions.";

class ArrayLiteralReader {
  private position = 0;
  private readonly elements: (string | null)[] = [];

  constructor(private readonly text: string) {}

  read(): FlatArray<string | null> {
    const bounds = this.bounds();
    if (bounds.length > 0 && !this.accept("=")) this.fail('Missing "=" after array dimensions.');
    if (this.peek() !== "{") {
      this.fail(
        bounds.length > 0
          ? 'Array contents must start with "{".'
          : 'Array value must start with "{" or dimension information.',
      );
    }
    const shape = this.list(1);
    if (this.peek() !== undefined) this.fail("Junk after closing right brace.");
    const lengths = this.elements.length === 0 ? [] : shape;
    if (bounds.length > 0 && String(bounds.map(([lower, upper]) => upper - lower + 1)) !== String(lengths)) {
      this.fail("Specified array dimensions do not match array contents.");
    }
    for (const [lower] of bounds) checkLowerBound(lower);
    return { elements: this.elements, lengths };
  }

  /** The optional `[1:2][1:3]` in front. */
  private bounds(): [lower: number, upper: number][] {
    const bounds: [number, number][] = [];
    while (this.accept("[")) {
      if (bounds.length === MAX_DIMENSIONS) throw tooManyDimensions(MAX_DIMENSIONS + 1);
      const first = this.integer('"[" must introduce explicitly-specified array dimensions.');
      const [lower, upper] = this.accept(":") ? [first, this.integer("Missing array dimension value.")] : [1, first];
      if (!this.accept("]")) this.fail('Missing "]" after array dimensions.');
      if (upper < lower) throw new PgError(SqlState.arraySubscriptError, "upper bound cannot be less than lower bound");
      bounds.push([lower, upper]);
    }
    return bounds;
  }

  private integer(missing: string): number {
    const [digits] = /^[-+\d]+/.exec(this.text.slice(this.position)) ?? this.fail(missing);
    this.position += digits.length;
    return Number.parseInt(digits, 10) || 0;
  }

  /** Reads `{…}`, and gives its lengths. */
  private list(depth: number): number[] {
    if (depth > MAX_DIMENSIONS) throw tooManyDimensions(depth);
    this.position++;
    if (this.accept("}")) return [0];
    const nested = this.peek() === "{";
    let inner: number[] | undefined;
    let count = 0;
    do {
      const next = this.peek();
      if (next === undefined || next === "," || next === "}" || (next === "{") !== nested) this.unexpected(next);
      if (nested) {
        const lengths = this.list(depth + 1);
        if (inner && String(inner) !== String(lengths)) this.fail(RAGGED);
        if (inner?.[0] === 0) this.unexpected("}");
        inner = lengths;
      } else this.elements.push(next === '"' ? this.quoted() : this.unquoted());
      count++;
      watchHeap(this.elements.length);
    } while (this.accept(","));
    return this.accept("}") ? [count, ...(inner ?? [])] : this.unexpected(this.peek());
  }

  private quoted(): string {
    let value = "";
    for (let start = ++this.position; ; this.position++) {
      const character = this.text[this.position] ?? this.unexpected(undefined);
      if (character !== '"' && character !== "\\") continue;
      value += this.text.slice(start, this.position);
      start = ++this.position;
      if (character === '"') return value;
    }
  }

  private unquoted(): string | null {
    const start = this.position;
    let end = start;
    for (; ; this.position++) {
      const character = this.text[this.position];
      if (character === "," || character === "}") break;
      if (character === undefined || character === "{" || character === '"') this.unexpected(character);
      if (character === "\\") this.position++;
      if (!isSpace(character.charCodeAt(0))) end = this.position + 1;
    }
    const written = this.text.slice(start, end);
    return /^null$/i.test(written) ? null : written.replace(/\\(.)/gs, "$1");
  }

  private peek(): string | undefined {
    while (isSpace(this.text.charCodeAt(this.position))) this.position++;
    return this.text[this.position];
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  private unexpected(character: string | undefined): never {
    if (character === undefined) this.fail("Unexpected end of input.");
    return this.fail(
      "{},\\".includes(character) ? `Unexpected "${character}" character.` : "Unexpected array element.",
    );
  }

  private fail(detail: string): never {
    throw new PgError(SqlState.invalidTextRepresentation, `malformed array literal: "${this.text}"`, { detail });
  }
}
