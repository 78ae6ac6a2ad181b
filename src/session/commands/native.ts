import { StatementType } from "@duckdb/node-api";
import { identifier } from "../../catalog/names/identifiers.js";
import { EngineError, type ResultStream } from "../../engine/index.js";
import { copyParts } from "../../engine/statement-shape.js";
import { keywordOf, tokenize, tokensOf } from "../../engine/tokens.js";
import { PgError, SqlState } from "../../errors.js";
import { type DuckDbStatement, duckDbText, type ResultColumn, type Statement } from "../../sql/index.js";
import { characterCount, fromDuckDb, type TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { checkColumns } from "../preparing.js";
import { ANYTHING } from "../transaction/commit-log.js";
import { NO_FOOTPRINT, UNKNOWN_FOOTPRINT } from "../transaction/footprint.js";
import { type Command, computedColumn, type Invocation, type Request, type Result } from "./command.js";
import { read, readWhole, type Written, write } from "./execution.js";
import { nativeTypes } from "./native-types.js";
import { type Needs, needsOfText } from "./needs.js";
import { commandName, countingTag } from "./tags.js";
import { innerText, withoutInnerQuery } from "./wrappers.js";

/** The DuckDB tier: a statement runs as written, and DuckDB's binder says what it is. */

const COUNTING = new Map([
  [StatementType.INSERT, "INSERT"],
  [StatementType.UPDATE, "UPDATE"],
  [StatementType.DELETE, "DELETE"],
  [StatementType.MERGE_INTO, "MERGE"],
  [StatementType.COPY, "COPY"],
]);

/** They change the connection or the instance, and no transaction undoes them. */
const SETTING = new Set([StatementType.SET, StatementType.VARIABLE_SET, StatementType.LOAD]);

/** DuckDB refuses some of these inside a transaction, such as CHECKPOINT after a write. */
const STANDALONE = new Set([
  StatementType.ATTACH,
  StatementType.DETACH,
  StatementType.CALL,
  StatementType.PRAGMA,
  StatementType.VACUUM,
  StatementType.COPY_DATABASE,
  StatementType.EXPORT,
]);

const READS_ANYTHING = { ...NO_FOOTPRINT, reads: [ANYTHING] };

/** Of two parsers that both refuse a statement, the one that got further has the more helpful error. */
export async function checkSyntax(backend: Backend, statement: DuckDbStatement): Promise<void> {
  const checked = (await withoutInnerQuery(statement)) ? innerText(statement) : statement;
  try {
    await backend.connection.checkSyntax(checked.text);
  } catch (thrown) {
    const error = inClientText(thrown, checked, checked.text);
    const { syntaxError } = statement;
    if (!(error instanceof PgError && syntaxError instanceof PgError) || error.fields.severity) throw error;
    const further = (error.fields.position ?? 0) > (syntaxError.fields.position ?? 0);
    throw further && syntaxError.code === SqlState.syntaxError ? error : syntaxError;
  }
}

/** DuckDB's position is the client's too, as long as the two texts are in step. */
function inClientText(error: unknown, statement: Statement, sql: string): unknown {
  if (!(error instanceof EngineError) || error.duckdb.position === undefined) return error;
  if (sql.length !== statement.text.length) return error;
  const before = Buffer.from(sql).toString("utf8", 0, error.duckdb.position);
  return error.with({ position: statement.offset + characterCount(before) + 1 });
}

export async function nativeCommand({ backend, statement, types }: Request): Promise<Command> {
  await backend.refresh();
  const sql = backend.login.passthrough
    ? statement.text
    : duckDbText(statement, backend.environment, backend.connection.database.catalog);
  const located = (error: unknown) => Promise.reject(inClientText(error, statement, sql));
  const description = await backend.connection.prepare(sql).catch(located);
  if (description.type === StatementType.TRANSACTION) {
    throw new PgError(SqlState.featureNotSupported, "this form of transaction control is not supported");
  }
  const { parameters, fields } = await nativeTypes(backend.connection, sql, types, description);
  const columns = givesRows(description.type, fields, sql) ? fields.map(computedColumn) : null;
  const native = { backend, sql, type: description.type, columns, needs: needsOfText(sql) };
  const reads = description.type === StatementType.SELECT;
  return {
    parameters,
    columns,
    lasting: true,
    compiled: { sql, writes: !reads },
    run: (invocation) => (reads ? select(native, invocation) : change(native, invocation)).catch(located),
  };
}

/** DuckDB gives every statement a result: for most, one column that holds a count or a flag. */
function givesRows(type: StatementType, fields: readonly { name: string }[], sql: string): boolean {
  if (type === StatementType.SELECT) return true;
  const filler = fields.length === 0 || (fields.length === 1 && /^(Count|Success)$/.test(fields[0]?.name ?? ""));
  return !filler || (COUNTING.has(type) && hasKeyword(sql, "returning"));
}

function hasKeyword(sql: string, ...words: string[]): boolean {
  for (const token of tokensOf(sql)) if (words.includes(keywordOf(token))) return true;
  return false;
}

interface Native {
  readonly backend: Backend;
  readonly sql: string;
  readonly type: StatementType;
  readonly needs: Needs;
  readonly columns: readonly ResultColumn[] | null;
}

/**
 * The columns as DuckDB has them now, which must be of the types that the client was told. DuckDB folds an expression
 * over a NULL parameter into a NULL of no type, which it gives as an INTEGER.
 */
function actualColumns({ columns }: Native, { types }: ResultStream, values: readonly TypedDatum[]): ResultColumn[] {
  const actual = types.map((type, index) =>
    computedColumn({ name: columns?.[index]?.name ?? "", type: fromDuckDb(type) }),
  );
  const folded = ({ type }: ResultColumn) => type.duckdb === "INTEGER" && values.some(({ datum }) => datum === null);
  if (columns)
    checkColumns(
      columns,
      actual.map((column, index) => (folded(column) && columns[index]) || column),
    );
  return actual;
}

function select(native: Native, invocation: Invocation): Promise<Result> {
  const { backend, sql } = native;
  return read(backend, invocation, {
    sql,
    columns: (stream) => actualColumns(native, stream, invocation.values),
    footprint: READS_ANYTHING,
    needs: native.needs,
    bounded: false,
    repeatable: !hasKeyword(sql, "nextval"),
  });
}

async function change(native: Native, { values }: Invocation): Promise<Result> {
  const { backend, sql, type, columns } = native;
  const name = COUNTING.get(type) ?? commandName(sql);
  const run = async (): Promise<Written> => {
    const stream = await backend.connection.stream(sql, values, { bounded: true });
    const actual = actualColumns(native, stream, values);
    const chunks = await readWhole(stream);
    if (columns) return { chunks, columns: actual, types: stream.types };
    const count = stream.names[0] === "Count" ? chunks[0]?.getColumnVector(0).getItem(0) : undefined;
    return { count: count === undefined ? undefined : Number(count) };
  };
  if (SETTING.has(type)) return changeSetting(backend, name, run);
  if (!onlyReads(type, sql)) backend.checkWritable(name);
  if (type === StatementType.ATTACH) backend.hasAttached = true;
  const result = await write(backend, {
    tag: columns && !COUNTING.has(type) ? "SELECT" : countingTag(name),
    footprint: UNKNOWN_FOOTPRINT,
    needs: native.needs,
    kind: STANDALONE.has(type) ? "standalone" : undefined,
    size: sql.length,
    values,
    run: () => backend.schema.runNative(sql, type, run, values),
  });
  // Only CREATE TABLE AS has a count, and PostgreSQL tags that as a query.
  return type === StatementType.CREATE ? { tag: result.tag.replace(/^CREATE TABLE(?= \d)/, "SELECT") } : result;
}

function onlyReads(type: StatementType, sql: string): boolean {
  if (type === StatementType.EXPLAIN) return !hasKeyword(sql, "analyze", "analyse");
  return type === StatementType.COPY && copyParts(tokenize(sql)).direction === "to";
}

async function changeSetting(backend: Backend, tag: string, run: () => Promise<unknown>): Promise<Result> {
  await backend.claimEngine();
  await backend.engineSettings.aboutToChange();
  await run();
  const schema = await backend.engineSettings.changedByUser();
  if (schema !== undefined) backend.set("search_path", identifier(schema), false);
  return { tag };
}
