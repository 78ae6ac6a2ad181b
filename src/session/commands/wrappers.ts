import type { Node } from "@pgsql/types";
import { queryRange } from "../../copy/index.js";
import { afterBrackets, keywordOf, tokensOf } from "../../engine/tokens.js";
import { type DuckDbStatement, parse, type Statement } from "../../sql/index.js";
import { characterCount } from "../../types/index.js";

/** DECLARE, PREPARE, EXPLAIN and COPY wrap a query, which may be in DuckDB's syntax though they are not. */

type Span = readonly [start: number, end: number];

const EXPLAIN_WORDS = new Set(["analyze", "analyse", "verbose"]);
const QUERY_WORDS = new Set(["select", "from", "with", "values", "table"]);

/** Where the wrapped query is. Undefined for any other statement. */
function innerSpan(text: string): Span | undefined {
  const copied = queryRange(text);
  if (copied) return [copied.start, copied.end];
  const stream = tokensOf(text);
  const verb = keywordOf(stream.next().value);
  if (verb !== "declare" && verb !== "prepare" && verb !== "explain") return undefined;
  const rest = [...stream];
  const from = (index: number): Span | undefined => rest[index] && [rest[index].start, text.length];
  if (verb === "declare" || verb === "prepare") {
    const keyword = rest.findIndex((token) => keywordOf(token) === (verb === "declare" ? "for" : "as"));
    return keyword < 0 ? undefined : from(keyword + 1);
  }
  const [open, first] = rest;
  const close = afterBrackets(rest, 0) - 1;
  const hasOptions = open?.written === "(" && first?.written !== "(" && !QUERY_WORDS.has(keywordOf(first));
  return from(hasOptions ? close + 1 : rest.findIndex((token) => !EXPLAIN_WORDS.has(keywordOf(token))));
}

/** The wrapper's tree, with an empty query in place of its own. */
export async function withoutInnerQuery({ text }: Statement): Promise<Node | undefined> {
  const span = innerSpan(text);
  if (!span) return undefined;
  const [wrapper] = await parse(`${text.slice(0, span[0])} SELECT ${text.slice(span[1])}`);
  return wrapper?.tier === "postgres" ? wrapper.node : undefined;
}

/** The wrapped query as DuckDB is to get it; the whole statement, if that wraps none. */
export function innerText(statement: Statement): DuckDbStatement {
  const { text, offset } = statement;
  const [start, end] = innerSpan(text) ?? [0, text.length];
  return { tier: "duckdb", text: text.slice(start, end), offset: offset + characterCount(text.slice(0, start)) };
}

/** The wrapped query, in the wrapper's tier. */
export function innerQuery(statement: Statement, query: Node | undefined): Statement {
  return statement.tier === "postgres" && query ? { ...statement, node: query } : innerText(statement);
}
