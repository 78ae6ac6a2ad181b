import type { DuckDBDataChunk } from "@duckdb/node-api";
import { concurrentUpdate } from "../../ddl/index.js";
import { staged } from "../../sql/dml/staging.js";
import { compile, isLongQuery, type PostgresStatement, type QueryPlan } from "../../sql/index.js";
import type { TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { checkColumns } from "../preparing.js";
import { readWhole, type Written } from "./execution.js";

/** Runs a compiled write in the open transaction, with its locks and the checks that follow it. */
export async function runPlan(
  backend: Backend,
  statement: PostgresStatement,
  first: QueryPlan,
  values: readonly TypedDatum[],
): Promise<Written> {
  const { schema } = backend;
  const locked = await lockTargets(backend, statement, first);
  const stages = !isLongQuery(statement.node) && schema.isContested(locked);
  const plan = stages
    ? await compile({ ...statement, node: staged(statement.node) }, first.parameters, backend.environment)
    : locked;
  if (plan.kind !== "query") throw concurrentUpdate();
  const written = await runStatements(backend, plan, values).catch((error) =>
    Promise.reject(schema.explain(error, plan.writes)),
  );
  await schema.afterWrites(plan.writes);
  const count = "chunks" in written ? written.chunks[0]?.rowCount : written.count;
  if (plan.warning && Number(count) > 1) backend.notice(plan.warning);
  return written;
}

async function runStatements(backend: Backend, plan: QueryPlan, values: readonly TypedDatum[]): Promise<Written> {
  const { connection, schema } = backend;
  const { recorded } = backend.transaction;
  const step = (sql: string) => connection.run(recorded(sql), values);
  const run = async (): Promise<Written> => {
    const stream = await connection.stream(recorded(plan.sql), values, { bounded: true });
    const chunks = await readWhole(stream);
    return plan.columns ? { chunks, columns: plan.columns, types: stream.types } : { count: countIn(chunks) };
  };
  for (const sql of plan.before) await step(sql);
  return schema.changeRows(plan, run, step);
}

/** Waiting for the locks can let another session's DDL through, and then the plan is made again. */
async function lockTargets(backend: Backend, statement: PostgresStatement, first: QueryPlan): Promise<QueryPlan> {
  let plan = first;
  while (!(await backend.schema.beforeWrites(plan.writes))) {
    await backend.refresh();
    const next = await compile(statement, first.parameters, backend.environment);
    if (next.kind !== "query") throw concurrentUpdate();
    checkColumns(first.columns, next.columns);
    plan = next;
  }
  return plan;
}

function countIn([chunk]: readonly DuckDBDataChunk[]): number {
  return Number(chunk?.getColumnVector(0).getItem(0) ?? 0);
}
