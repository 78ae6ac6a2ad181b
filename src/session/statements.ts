import { once } from "../catalog/lazy.js";
import { knownError, PgError, SqlState } from "../errors.js";
import { findAll, parse, positioned, type ResultColumn, type Statement } from "../sql/index.js";
import { unwrap } from "../sql/tree/nodes.js";
import type { TypedDatum, ValueType } from "../types/index.js";
import type { Format } from "../wire/index.js";
import type { Backend } from "./backend.js";
import { manyRowsCommand, manyRowsOf } from "./batch/many-rows.js";
import { type Command, EMPTY_COMMAND, type Request } from "./commands/command.js";
import { commandFor } from "./commands/index.js";
import { checkSyntax } from "./commands/native.js";
import { knownTemplate } from "./commands/oid-templates.js";
import { Portal } from "./portal.js";
import type { PreparedStatement } from "./prepared.js";
import { analysis, commandOf } from "./preparing.js";

/** The steps from a client's text to a portal. They take no socket, so every protocol uses them. */

/** Nothing of a message runs unless all of it parses, in one dialect or the other. */
export async function parseMessage(backend: Backend, text: string): Promise<readonly Statement[]> {
  const statements = knownTemplate(text) ?? (await parse(text));
  for (const statement of statements) if (statement.tier === "duckdb") await checkSyntax(backend, statement);
  return statements;
}

/** Starts a transaction if none is open. One that has failed takes only the statements that end it. */
export function admit({ transaction }: Backend, statement: Statement | undefined): void {
  transaction.start();
  if (transaction.state !== "failed") return;
  const kind = statement?.tier === "postgres" ? unwrap(statement.node, "TransactionStmt")?.kind : undefined;
  if (kind === "TRANS_STMT_COMMIT" || kind === "TRANS_STMT_ROLLBACK" || kind === "TRANS_STMT_ROLLBACK_TO") return;
  const message = "current transaction is aborted, commands ignored until end of transaction block";
  throw new PgError(SqlState.inFailedSqlTransaction, message);
}

async function analyze(request: Request): Promise<Command> {
  try {
    request.backend.sandbox.checkStatement(request.statement.text);
    return await commandFor(request);
  } catch (error) {
    throw positioned(error, request.statement);
  }
}

/** A portal for a statement without parameters. It has no name, so its caller closes it. */
export async function portalFor(backend: Backend, statement: Statement, source: string): Promise<Portal> {
  admit(backend, statement);
  const command = await analyze({ backend, statement, source, types: [] });
  if (command.parameters.length > 0) throw noParameter(statement);
  const formats = command.columns?.map(() => (command.binary ? 1 : 0)) ?? [];
  return new Portal(backend, { name: "", statement, source, command, values: [], formats });
}

function noParameter(statement: Statement): PgError {
  const [{ number = 1, location = undefined } = {}] =
    statement.tier === "postgres" ? findAll(statement.node, "ParamRef") : [];
  return positioned(
    new PgError(SqlState.undefinedParameter, `there is no parameter $${number}`, { location }),
    statement,
  );
}

/** `types` are those that the client declared. The rest are inferred. */
export async function prepare(
  backend: Backend,
  source: string,
  types: readonly (ValueType | undefined)[],
): Promise<PreparedStatement> {
  const origin = (await parseManyRows(backend, source)) ?? (await parseWhole(backend, source));
  if (origin.statement) admit(backend, origin.statement);
  return analysis(backend, { ...origin, source, fromSql: false }, types);
}

type Parsed = Pick<PreparedStatement, "statement" | "analyze">;

async function parseWhole(backend: Backend, source: string): Promise<Parsed> {
  const [statement, another] = await parseMessage(backend, source);
  if (another) throw new PgError(SqlState.syntaxError, "cannot insert multiple commands into a prepared statement");
  return { statement, analyze: analyzerOf(backend, statement, source) };
}

async function parseManyRows(backend: Backend, source: string): Promise<Parsed | undefined> {
  const rows = await manyRowsOf(source);
  if (!rows) return undefined;
  const parsed = once(() => parseWhole(backend, source));
  const whole: Parsed["analyze"] = async (types) => (await parsed()).analyze(types);
  return { statement: rows.statement, analyze: (types) => manyRowsCommand({ backend, source, types }, rows, whole) };
}

export function analyzerOf(
  backend: Backend,
  statement: Statement | undefined,
  source: string,
): PreparedStatement["analyze"] {
  return async (types) => (statement ? analyze({ backend, statement, source, types }) : EMPTY_COMMAND);
}

export interface Binding {
  readonly name: string;
  readonly values: readonly TypedDatum[];
  formats(columns: readonly ResultColumn[] | null): readonly Format[];
}

/** The caller has called `admit`, and adds the portal to the session's or closes it. */
export async function bind(
  backend: Backend,
  prepared: PreparedStatement,
  { name, values, formats }: Binding,
): Promise<Portal> {
  const { statement, source } = prepared;
  const command = await commandOf(backend, prepared, values);
  return new Portal(backend, { name, statement, source, command, values, formats: formats(command.columns) });
}

/** Runs one step of a statement under `statement_timeout`. `executes` counts it as a query even if it succeeds. */
export async function step<Result>(backend: Backend, executes: boolean, work: () => Promise<Result>): Promise<Result> {
  const started = performance.now();
  let failed = true;
  try {
    const result = await backend.running.statement(backend.settings.effective.statementTimeoutMs, work);
    failed = false;
    return result;
  } finally {
    if (executes || failed) backend.start.observer.query((performance.now() - started) / 1000, failed);
  }
}

/** After anything was thrown: fails the transaction, and gives what the client is told. */
export async function recover(backend: Backend, thrown: unknown): Promise<PgError> {
  const error = backend.running.fatal ?? clientError(backend.start.observer, thrown);
  if (error.fields.severity === "FATAL") return error;
  backend.running.pastCanceling();
  try {
    backend.transaction.start();
    await backend.transaction.fail();
    return error;
  } catch (failure) {
    return clientError(backend.start.observer, failure).with({ severity: "FATAL" });
  }
}

export function clientError(observer: Backend["start"]["observer"], thrown: unknown): PgError {
  const known = knownError(thrown);
  if (known) return known;
  observer.fault(thrown);
  return new PgError(SqlState.internalError, "internal error", { hint: "The server's log has the cause." });
}
