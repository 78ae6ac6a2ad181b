/** Parsing and compiling take about a second for each megabyte, so long statements leave the event loop. */

import type { Node } from "@pgsql/types";
import { PgError } from "../../errors.js";
import type { ValueType } from "../../types/model.js";
import { parseStored } from "../parse/statements.js";
import type { Environment, Plan, Statement } from "../plan.js";
import { bodyOf } from "../tree/nodes.js";
import { type Outline, type Question, toError } from "./messages.js";
import { runInBackground } from "./runner.js";

/** In characters. Below this, the event loop is held for some tens of milliseconds at most. */
export const LONG_TEXT = 50_000;

const longQueries = new WeakMap<Node, string>();

export function isLongQuery(node: Node): boolean {
  return longQueries.has(node);
}

/** Each statement's tree is built when it is first read, which for a long query is never. */
export async function parseInBackground(message: string): Promise<Statement[]> {
  const outlines = await runInBackground<Outline[]>({ kind: "outline", message });
  return outlines.map(({ start, end, offset, tag, isQuery, syntaxError }): Statement => {
    const text = message.slice(start, end);
    if (!tag) return { tier: "duckdb", text, offset, syntaxError: syntaxError && toError(syntaxError) };
    let body: object | undefined;
    const get = (): object => {
      body ??= bodyOf(parseStored(text));
      return body;
    };
    const node = Object.defineProperty({}, tag, { enumerable: true, get }) as Node;
    if (isQuery && text.length > LONG_TEXT) longQueries.set(node, text);
    return { tier: "postgres", text, offset, node };
  });
}

/** Undefined if the node is not a long query, or needs more of the catalog than can be sent to another thread. */
export async function planInBackground(
  node: Node,
  parameterTypes: readonly (ValueType | undefined)[],
  environment: Environment,
): Promise<Plan | undefined> {
  const text = longQueries.get(node);
  if (text === undefined) return undefined;
  const { schema, database, user, searchPath, settings } = environment;
  const answer = ({ method, args }: Question): unknown =>
    method === "describe" ? environment.describe(String(args[0])) : Reflect.apply(schema[method], schema, args);
  try {
    return await runInBackground(
      { kind: "compile", text, parameterTypes, environment: { database, user, searchPath, settings } },
      answer,
    );
  } catch (error) {
    if (error instanceof PgError) throw error;
    return undefined;
  }
}
