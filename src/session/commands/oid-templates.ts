/**
 * Tools send the same catalog queries for each table, with its OID written in quotes. PostgreSQL types such a literal
 * as it does a parameter, so these queries share one tree and one plan, in which the OIDs are parameters.
 */

import { LRUCache } from "lru-cache";
import { readsOnlyCatalog } from "../../catalog/index.js";
import { PgError } from "../../errors.js";
import { findAll, parse, type QueryPlan, type Statement } from "../../sql/index.js";
import { required } from "../../sql/tree/nodes.js";
import { T, type TypedDatum } from "../../types/index.js";
import type { Command, Request } from "./command.js";

/** Users' objects have OIDs of five digits or more. */
const QUOTED_OID = /'\d{5,9}'/g;
const LONGEST_MESSAGE = 20_000;
/** No valid SQL holds it. */
const GAP = "\0";

/** By the message with gaps for its OIDs. False where they cannot be parameters. */
const templates = new LRUCache<string, Statement | false>({
  maxSize: 500_000,
  sizeCalculation: (_, key) => key.length,
});
const messages = new WeakMap<Statement, string>();

function keyOf(message: string): string | undefined {
  if (message.length > LONGEST_MESSAGE || message.includes(GAP)) return undefined;
  const key = message.replace(QUOTED_OID, GAP);
  return key.length < message.length ? key : undefined;
}

/** Stands in for the message's one statement, without parsing it. Only `withTemplates` can analyze it. */
export function knownTemplate(message: string): readonly Statement[] | undefined {
  const template = templates.get(keyOf(message) ?? "");
  if (!template) return undefined;
  const instance = { ...template };
  messages.set(instance, message);
  return [instance];
}

/** Analyzes a query, and learns its template if it reads only the catalog. */
export async function withTemplates(
  request: Request,
  analyze: (request: Request) => Promise<Command>,
): Promise<Command> {
  const message = messages.get(request.statement);
  const filled = message !== undefined && (await fromTemplate(request, message, analyze));
  if (filled) return filled;
  const statement = message === undefined ? request.statement : required((await parse(message))[0]);
  const command = await analyze({ ...request, statement });
  if (catalogPlan(command) && command.parameters.length === 0) await learn(request.source);
  return command;
}

function catalogPlan(command: Command | undefined): QueryPlan | undefined {
  const plan = command?.compiled?.plan;
  return plan && readsOnlyCatalog(plan) ? plan : undefined;
}

async function learn(message: string): Promise<void> {
  const key = keyOf(message);
  if (key === undefined || templates.has(key)) return;
  let count = 0;
  const [statement, another] = await parse(key.replaceAll(GAP, () => `$${++count} `));
  // What looked like an OID may have been inside a string, a name or a comment.
  const isWhole =
    statement?.tier === "postgres" &&
    "SelectStmt" in statement.node &&
    findAll(statement.node, "ParamRef").length === count;
  templates.set(key, isWhole && !another && statement);
}

async function fromTemplate(
  request: Request,
  message: string,
  analyze: (request: Request) => Promise<Command>,
): Promise<Command | undefined> {
  if (request.backend.passthrough || request.types.length > 0) return undefined;
  // An error is reported for the text as it was written.
  const command = await analyze(request).catch((error) => {
    if (error instanceof PgError) return undefined;
    throw error;
  });
  const parameters = catalogPlan(command)?.parameters;
  if (!command || !parameters?.every(({ duckdb }) => duckdb === T.oid.duckdb)) {
    templates.set(required(keyOf(message)), false);
    return undefined;
  }
  const values = Array.from(message.matchAll(QUOTED_OID), ([quoted], index): TypedDatum => {
    return { datum: Number(quoted.slice(1, -1)), type: required(parameters[index]) };
  });
  return { ...command, parameters: [], compiled: undefined, run: ({ portal }) => command.run({ values, portal }) };
}
