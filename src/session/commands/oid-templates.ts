/**
 * Tools send the same catalog queries for each table, with its OID written in quotes. PostgreSQL types such a literal
 * as it does a parameter, so these queries share one tree and one plan, in which the OIDs are parameters.
 */

import { LRUCache } from "lru-cache";
import { readsOnlyCatalog } from "../../catalog/index.js";
import { PgError } from "../../errors.js";
import { findAll, type PostgresStatement, parse, positioned, type QueryPlan, type Statement } from "../../sql/index.js";
import { required } from "../../sql/tree/nodes.js";
import { T, type TypedDatum } from "../../types/index.js";
import type { Command, Request } from "./command.js";

/** Users' objects have OIDs from 16,384 to 2^31. */
const QUOTED_OID = /'(?:\d{5,9}|[12]\d{9})'/g;
const LONGEST_MESSAGE = 20_000;
/** No valid SQL holds it. */
const GAP = "\0";

/** A statement with parameters, which stands for a message with OIDs in their places. */
interface Template extends PostgresStatement {
  /** The message with gaps for its OIDs. */
  readonly key: string;
}

/** False where the OIDs cannot be parameters. */
const templates = new LRUCache<string, Template | false>({
  maxSize: 500_000,
  sizeCalculation: (_, key) => key.length,
});

function keyOf(message: string): string | undefined {
  if (message.length > LONGEST_MESSAGE || message.includes(GAP)) return undefined;
  const key = message.replace(QUOTED_OID, GAP);
  return key.length < message.length ? key : undefined;
}

/** Stands in for the message's one statement, without parsing it. Only `withTemplates` can analyze it. */
export function knownTemplate(message: string): readonly Statement[] | undefined {
  const template = templates.get(keyOf(message) ?? "");
  return template ? [template] : undefined;
}

/** Analyzes a query, and learns its template if it reads only the catalog. */
export async function withTemplates(
  request: Request,
  analyze: (request: Request) => Promise<Command>,
): Promise<Command> {
  const { statement, source } = request;
  if (isTemplate(statement)) {
    const filled = await fromTemplate(request, statement, analyze);
    if (filled) return filled;
    const written = required((await parse(source))[0]);
    return analyze({ ...request, statement: written }).catch((error) => Promise.reject(positioned(error, written)));
  }
  const command = await analyze(request);
  if (catalogPlan(command) && command.parameters.length === 0) await learn(source);
  return command;
}

function isTemplate(statement: Statement): statement is Template {
  return "key" in statement;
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
  templates.set(key, isWhole && !another && { ...statement, key });
}

async function fromTemplate(
  request: Request,
  { key }: Template,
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
    templates.set(key, false);
    return undefined;
  }
  const values = Array.from(request.source.matchAll(QUOTED_OID), ([quoted], index): TypedDatum => {
    return { datum: Number(quoted.slice(1, -1)), type: required(parameters[index]) };
  });
  return { ...command, parameters: [], compiled: undefined, run: ({ portal }) => command.run({ values, portal }) };
}
