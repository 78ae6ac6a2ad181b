import { mkdir, rm } from "node:fs/promises";
import {
  type DuckDBConnection,
  type DuckDBDataChunk,
  DuckDBMaterializedResult,
  type DuckDBResult,
  ResultReturnType,
  StatementType,
} from "@duckdb/node-api";
import { PgError, SqlState } from "../errors.js";
import type { Datum, Field, TypedDatum } from "../types/index.js";
import { CallQueue } from "./call-queue.js";
import type { Database } from "./database.js";
import { type Description, describeStatement } from "./description.js";
import { invalidatesDatabase, toPgError } from "./engine-error.js";
import { type Guard, guarded, type Request } from "./guard.js";
import { materializedSource, ResultStream, type StreamOptions, streamClosed } from "./result-stream.js";
import { StatementRunner } from "./statement-runner.js";

/** After these, a constant that DuckDB folded into a plan may have another value. */
const CHANGES_PLANS = new Set([StatementType.SET, StatementType.CREATE, StatementType.ALTER, StatementType.DROP]);

/** Classes of SQLSTATE that running a query can give, as opposed to binding it. */
const RUNTIME_ERROR = /^(?:21|22|53|58|P0|0A)/;

interface OpenStream {
  readonly request: Request;
  readonly options: StreamOptions;
  displacing?: Promise<void>;
  /** A call can succeed in spite of an interrupt, which then fails the next fetch. */
  interruptedBy?: PgError | undefined;
}

/** What a connection needs of its database. */
export interface ConnectionHost {
  /** Does not exist until `scratchFolder` is called. */
  readonly scratchPath: string;
  disconnect(): void;
  closed(): void;
  /** DuckDB refuses all further work in this instance. */
  invalidated(): void;
}

/** One session's connection to DuckDB. Calls wait for those before them, and fail only with a `PgError`. */
export class Connection<Context = unknown> {
  /** What scripts get when this connection's statements call them. */
  context: Context | undefined;
  scriptError: PgError | undefined;

  readonly #queue: CallQueue;
  readonly #statements: StatementRunner;
  readonly #guards: Guard[] = [];
  #hasScratchFolder = false;
  #open: OpenStream | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    readonly database: Database,
    private readonly native: DuckDBConnection,
    private readonly host: ConnectionHost,
  ) {
    this.#queue = new CallQueue(() => native.interrupt());
    this.#statements = new StatementRunner(native);
  }

  get scratchPath(): string {
    return this.host.scratchPath;
  }

  /** From now on, all SQL passes it first. */
  addGuard(guard: Guard): void {
    this.#guards.push(guard);
  }

  /** Gives the number of rows changed. Without values, `sql` may hold several statements. */
  async run(sql: string, values: readonly TypedDatum[] = []): Promise<number> {
    return (await this.#execute(sql, values, (request) => this.#materialize(request))).rowsChanged;
  }

  /** For the server's own small results. */
  async rows(sql: string, values: readonly TypedDatum[] = []): Promise<Datum[][]> {
    const result = await this.#execute(sql, values, (request) => this.#materialize(request));
    const stream = new ResultStream(result, materializedSource(result));
    const rows: Datum[][] = [];
    for (let chunk = await stream.next(); chunk; chunk = await stream.next()) chunk.appendToRows(rows);
    return rows;
  }

  /** Binds one statement without running it. */
  prepare(sql: string): Promise<Description> {
    return this.#execute(sql, undefined, (request) => describeStatement(this.native, request.sql));
  }

  async describe(sql: string): Promise<readonly Field[]> {
    const { columns } = await this.prepare(sql);
    if (!columns) throw new PgError(SqlState.indeterminateDatatype, "could not determine data type of a parameter");
    return columns;
  }

  /** Runs one statement of any kind. `values[0]` is `$1`, if that appears. */
  stream(sql: string, values: readonly TypedDatum[] = [], options: StreamOptions = {}): Promise<ResultStream> {
    return this.#execute(sql, values, async (request) => {
      const result = this.#noted(
        await (options.bounded ? this.#statements.run(request) : this.#statements.stream(request)),
      );
      const whole = result instanceof DuckDBMaterializedResult;
      return new ResultStream(result, whole ? materializedSource(result) : this.#follow(result, { request, options }));
    });
  }

  /** Rejects if DuckDB's parser refuses the text. Works in an aborted transaction, and leaves a stream open. */
  checkSyntax(sql: string): Promise<void> {
    return this.database.inspector.checkSyntax(sql);
  }

  /** For files that the server hands to DuckDB. No other session can reach it, and it goes with the connection. */
  async scratchFolder(): Promise<string> {
    this.#hasScratchFolder = true;
    await mkdir(this.scratchPath, { recursive: true, mode: 0o700 });
    return this.scratchPath;
  }

  /** Fails the calls that are running or waiting. In a transaction, that aborts it. */
  interrupt(reason: PgError): void {
    this.#queue.interrupt(reason);
    if (this.#open) this.#open.interruptedBy ??= this.#queue.interruptedBy;
  }

  /** For when something changes that a script which is not volatile has read. */
  forgetPlans(): void {
    this.#statements.forget();
  }

  /** Stops what is running and rolls back. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.interrupt(connectionClosed());
    await this.#queue.drained();
    this.#open = undefined;
    // Left to the disconnect, the rollback would block the event loop, for ever if a stream waits for a script.
    await this.native.run("ROLLBACK").catch(() => {});
    this.host.disconnect();
    if (this.#hasScratchFolder) await rm(this.scratchPath, { recursive: true, force: true });
    this.host.closed();
  }

  async #materialize(request: Request): Promise<DuckDBMaterializedResult> {
    return this.#noted(await this.#statements.run(request));
  }

  #noted<Result extends DuckDBResult>(result: Result): Result {
    if (CHANGES_PLANS.has(result.statementType)) this.forgetPlans();
    return result;
  }

  /** Ends the open stream, as every statement does, once its reader has had the chance to finish it. */
  #execute<T>(sql: string, values: Request["values"], work: (request: Request) => Promise<T>): Promise<T> {
    const start = () =>
      this.#enqueue(() => {
        this.#open = undefined;
        this.scriptError = undefined;
        return guarded(this.#guards, { sql, values }, work);
      });
    const open = this.#open;
    if (!open?.options.onDisplace) return start();
    open.displacing ??= open.options.onDisplace().catch(() => {});
    return open.displacing.then(start);
  }

  #enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.#closing) return Promise.reject(connectionClosed());
    return this.#queue.add(work).catch((thrown) => {
      const error = toPgError(thrown);
      if (!invalidatesDatabase(error)) throw error;
      this.host.invalidated();
      throw error.with({ severity: "FATAL" });
    });
  }

  #follow(result: DuckDBResult, open: OpenStream) {
    this.#open = open;
    open.interruptedBy = this.#queue.interruptedBy;
    return {
      fetch: () => this.#fetch(result, open),
      abandon: async () => {
        // Any statement ends a stream. An interrupt would too, but it would take the transaction along.
        const end = async () => {
          if (this.#open !== open) return;
          this.#open = undefined;
          await this.native.run("SELECT 1");
        };
        await this.#enqueue(end).catch(() => {});
      },
    };
  }

  #fetch(result: DuckDBResult, open: OpenStream): Promise<DuckDBDataChunk | null> {
    return this.#enqueue(async () => {
      if (this.#open !== open) throw streamClosed();
      const next = await result.fetchChunk();
      if (next && next.rowCount > 0) return next;
      this.#open = undefined;
      // A stream that failed ends like one that finished, but for this.
      if (result.returnType !== ResultReturnType.INVALID) return null;
      throw open.interruptedBy ?? this.scriptError ?? (await this.#recoverError(open));
    });
  }

  /** DuckDB does not give a failed stream's error, so the query runs again with its rows thrown away. */
  async #recoverError({ request, options }: OpenStream): Promise<PgError> {
    const attempt = (sql: string, values: Request["values"] = []) =>
      this.#materialize({ sql, values }).then(() => undefined, toPgError);
    if (options.repeatable) {
      const aborted = (await attempt("SELECT 1"))?.code === SqlState.inFailedSqlTransaction;
      if (aborted) await attempt("ROLLBACK; BEGIN");
      const error = await attempt(`EXPLAIN ANALYZE ${request.sql}`, request.values);
      if (aborted) await attempt("SELECT error('the transaction stays aborted')");
      if (error && RUNTIME_ERROR.test(error.code)) return new PgError(error.code, error.message, error.fields);
    }
    return new PgError(SqlState.dataException, "the query failed after its first rows were sent", {
      detail: "DuckDB does not report the cause of an error in a streamed result.",
      hint: "Run the query as CREATE TEMP TABLE … AS to see the cause.",
    });
  }
}

export function connectionClosed(): PgError {
  return new PgError(SqlState.adminShutdown, "terminating connection because the database was closed", {
    severity: "FATAL",
  });
}
