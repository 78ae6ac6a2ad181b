import { PgError, SqlState } from "../errors.js";
import { positioned, type ResultColumn, type Statement } from "../sql/index.js";
import type { TypedDatum } from "../types/index.js";
import type { Format } from "../wire/index.js";
import type { Backend } from "./backend.js";
import type { Command, Result } from "./commands/command.js";
import { checkColumns } from "./preparing.js";
import type { RowFormat, Slice } from "./rows/batch.js";
import { type Retention, RowCursor } from "./rows/row-cursor.js";

export interface PortalDefinition {
  readonly name: string;
  /** Undefined for text that holds no statement. */
  readonly statement: Statement | undefined;
  /** The text as the client sent it. */
  readonly source: string;
  readonly command: Command;
  readonly values: readonly TypedDatum[];
  /** One for each column. */
  readonly formats: readonly Format[];
  /** Of a cursor made by DECLARE. */
  readonly cursor?: { readonly retention: Retention; readonly holdable: boolean; readonly binary: boolean };
}

/** Takes a result's rows. It waits when its client cannot keep up. */
export type RowSink = (rows: Slice, format: RowFormat) => Promise<void> | void;

/** A statement with its values, on its way to the client. Every statement of every protocol runs as one. */
export class Portal {
  readonly createdAt = Date.now();
  /** What the rows were last asked for in. */
  formats: readonly Format[];
  #columns: readonly ResultColumn[] | null;
  #result: Result | undefined;
  #cursor: RowCursor | undefined;
  /** It failed, or it had no rows and has reported its tag. */
  #spent = false;

  constructor(
    private readonly backend: Backend,
    readonly definition: PortalDefinition,
  ) {
    this.formats = definition.formats;
    this.#columns = definition.command.columns;
  }

  get columns(): readonly ResultColumn[] | null {
    return this.#columns;
  }

  get eager(): boolean {
    return this.#result?.eager ?? false;
  }

  get fresh(): boolean {
    return !this.#spent && !this.#result;
  }

  /** For a statement that was run as part of a batch. */
  finish(): void {
    this.#spent = true;
  }

  /** For EXECUTE, whose columns' exact types are known only with its values. */
  expectColumns(columns: readonly ResultColumn[] | null): void {
    checkColumns(this.#columns, columns);
    this.#columns = columns;
  }

  /** Sends at most `limit` more rows. Gives the command tag, or undefined if the limit was reached first. */
  async execute(limit: number, sink: RowSink): Promise<string | undefined> {
    const cursor = await this.open();
    const { tag = "", counted } = this.#result ?? {};
    if (!cursor) {
      this.#spent = true;
      return tag;
    }
    try {
      const format = this.#format();
      let count = 0;
      while (count < limit) {
        const rows = await cursor.forward(limit - count);
        if (!rows) return counted ? `${tag} ${count}` : tag;
        count += rows.to - rows.from;
        await sink(rows, format);
        await this.backend.running.settle();
      }
      if (this.eager) await cursor.hold();
      return undefined;
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Runs the statement, unless it has been run. Gives its rows, if it has any. */
  async open(): Promise<RowCursor | undefined> {
    if (this.#spent) throw this.#cannotRun();
    if (this.#result) return this.#cursor;
    const { command, values, cursor } = this.definition;
    try {
      this.#result = await command.run({ values, portal: this });
    } catch (error) {
      throw this.fail(error);
    }
    if (!this.#result.rows) return undefined;
    this.#cursor = new RowCursor(this.#result.rows, {
      columns: this.columns ?? [],
      retention: cursor?.retention ?? "none",
      spillFolder: () => this.backend.connection.scratchFolder(),
      format: () => this.#format(),
    });
    return this.#cursor;
  }

  /** Reads the rest of the rows out of DuckDB. */
  async hold(): Promise<void> {
    if (!this.#spent) await this.#cursor?.hold();
  }

  async close(): Promise<void> {
    this.backend.portals.closed(this);
    await this.#cursor?.close();
  }

  /** The portal cannot go on after an error. Gives the error, with its position. */
  fail(error: unknown): unknown {
    this.#spent = true;
    const { statement } = this.definition;
    return statement ? positioned(error, statement) : error;
  }

  #format(): RowFormat {
    return { formats: this.formats, settings: this.backend.settings.effective.format };
  }

  #cannotRun(): PgError {
    return new PgError(SqlState.objectNotInPrerequisiteState, `portal "${this.definition.name}" cannot be run`);
  }
}
