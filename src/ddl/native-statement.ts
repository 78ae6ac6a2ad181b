/** What can be told from the tokens of a statement in DuckDB's syntax, which has no tree here. */

import type { TableDef } from "../catalog/model.js";
import { foldCase } from "../catalog/store/index.js";
import { dottedName, isSymbol, keywordOf, nesting, type Token, tokenize } from "../engine/tokens.js";
import type { DdlContext } from "./context.js";
import { search } from "./lookup.js";

const BEFORE_NAME = ["from", "table", "only", "if", "not", "exists"];
const AFTER_SET = ["from", "where", "returning", "when"];

export class NativeStatement {
  readonly tokens: readonly Token[];
  readonly #words: ReadonlySet<string>;

  constructor(readonly text: string) {
    this.tokens = tokenize(text);
    this.#words = new Set(this.tokens.map(keywordOf));
  }

  says(...keywords: string[]): boolean {
    return keywords.some((keyword) => this.#words.has(keyword));
  }

  saysTogether(first: string, second: string): boolean {
    return this.tokens.some((token, at) => keywordOf(token) === first && keywordOf(this.tokens[at + 1]) === second);
  }

  /** The dotted names that follow any of the keywords. */
  namesAfter(...keywords: string[]): string[][] {
    return this.tokens.flatMap((token, index) => {
      if (!keywords.includes(keywordOf(token))) return [];
      let at = index + 1;
      while (BEFORE_NAME.includes(keywordOf(this.tokens[at]))) at++;
      return [dottedName(this.tokens, at).parts.map(({ kind, text, key }) => (kind === "name" ? text : key))];
    });
  }

  /** The first of the keywords from that index on that begins a clause, and is not inside an expression. */
  clause(keywords: readonly string[], from = 0): number | undefined {
    for (const index of this.#outermost(from)) {
      const comparison = keywordOf(this.tokens[index - 1]) === "distinct";
      if (keywords.includes(keywordOf(this.tokens[index])) && !comparison) return index;
    }
    return undefined;
  }

  /** The text from one token up to another, or to the end. */
  between(from: number, to = this.tokens.length): string {
    return from < to ? this.text.slice(this.tokens[from]?.start, this.tokens[to - 1]?.end) : "";
  }

  /** For each SET, the names that it assigns to, in lower case. */
  assignments(): string[][] {
    return this.tokens.flatMap((token, index) => {
      if (keywordOf(token) !== "set") return [];
      const end = this.clause(AFTER_SET, index) ?? this.tokens.length;
      const starts = [...this.#outermost(index)].filter(
        (at) => at < end && (at === index || isSymbol(this.tokens[at], ",")),
      );
      const target = (start: number) => {
        const equals = this.tokens.findIndex((each, at) => at > start && isSymbol(each, "="));
        return this.tokens.slice(start + 1, Math.max(equals, 0)).map(({ key }) => key);
      };
      return [starts.flatMap(target)];
    });
  }

  *#outermost(from: number): Generator<number> {
    for (let index = from, depth = 0; index < this.tokens.length && depth >= 0; index++) {
      const token = this.tokens[index];
      depth += nesting(token) + Number(keywordOf(token) === "case") - Number(keywordOf(token) === "end");
      if (depth === 0) yield index;
    }
  }
}

/** The tables that the names can mean. Too many only costs time. */
export function tablesNamed(context: DdlContext, names: readonly string[][]): TableDef[] {
  const found = names.flatMap((parts) => {
    const [name = "", schema] = parts.toReversed();
    const alike = context.snapshot.alike(name).filter((object) => object.kind === "table");
    const inSchema = (wanted: string) => alike.find((table) => foldCase(table.schema) === foldCase(wanted));
    return search(context, { schema, name }, inSchema) ?? alike;
  });
  return [...new Set(found)];
}
