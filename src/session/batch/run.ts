import { listValue } from "@duckdb/node-api";
import { remembered } from "../../catalog/lazy.js";
import { type FillColumn, withFeed, withInput } from "../../copy/index.js";
import { PgError } from "../../errors.js";
import { compile, type Schema } from "../../sql/index.js";
import type { TypedDatum, ValueType } from "../../types/index.js";
import type { Backend } from "../backend.js";
import type { Result } from "../commands/command.js";
import { write } from "../commands/execution.js";
import { needsOfPlan } from "../commands/needs.js";
import { runPlan } from "../commands/write-plan.js";
import { type BatchColumn, columnsOf } from "./columns.js";
import type { InsertBatch } from "./insert-batch.js";
import { parameterColumn } from "./selecting.js";

/**
 * Inserts all the rows, or none and gives undefined. Run one by one, they then give the right error at the right row.
 * A transaction that is too large to restore is lost with the error, whichever row gets it.
 */
export async function insertTogether(
  backend: Backend,
  batch: InsertBatch,
  rows: readonly (readonly TypedDatum[])[],
): Promise<Result | undefined> {
  const { engine } = backend.transaction;
  const columns = backend.transaction.readOnly ? undefined : columnsOf(rows, batch.widenable);
  if (!columns) return undefined;
  const { mark, replayable } = engine;
  try {
    return await insert(backend, batch, columns, rows.length);
  } catch (error) {
    if (!(error instanceof PgError) || !replayable) throw error;
    backend.running.check();
    await engine.restore(mark).catch(() => Promise.reject(error));
    return undefined;
  }
}

/** The values reach DuckDB as those of COPY do, which is several times faster than binding them as lists. */
async function insert(backend: Backend, batch: InsertBatch, columns: readonly BatchColumn[], rowCount: number) {
  const types = columns.map(({ type }) => type);
  const { statement } = batch;
  const { environment, connection } = backend;
  const plan = await compile(statement, [], { ...environment, schema: schemaFor(batch, environment.schema, types) });
  if (plan.kind !== "query" || plan.before.length > 0) return undefined;
  const feed = () => ({ types, chunks: [{ lines: new Int32Array(rowCount), columns: columns.map(filler) }] });
  return write(backend, {
    tag: "INSERT 0",
    footprint: batch.footprint,
    needs: needsOfPlan(plan, backend.schema.snapshot()),
    size: plan.sql.length,
    values: columns.map(({ values }) => ({ datum: listValue(values) })),
    run: () => withFeed(connection.context, feed(), () => runPlan(backend, statement, plan, [])),
  });
}

function schemaFor({ schemas }: InsertBatch, base: Schema, types: readonly ValueType[]): Schema {
  const key = [base.version, ...types.map(({ pg, duckdb }) => `${pg.oid} ${duckdb}`)].join();
  const fields = types.map((type, index) => ({ name: parameterColumn(index + 1), type }));
  return remembered<string, Schema>(schemas, key, () => withInput(base, fields));
}

function filler({ values }: BatchColumn): FillColumn {
  return (output, index) => {
    const vector = output.getColumnVector(index);
    for (const [row, value] of values.entries()) vector.setItem(row, value);
    vector.flush();
  };
}
