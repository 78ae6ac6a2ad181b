import type { DuckDBDataChunk } from "@duckdb/node-api";
import type { Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { compile, type PostgresStatement, type QueryPlan } from "../../sql/index.js";
import type { TypedDatum } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { checkColumns } from "../preparing.js";
import { conflictProbes, inOrder, refuseUnseenConflict } from "../transaction/row-conflicts.js";
import { recordingChance } from "../transaction/shadows.js";
import { readWhole, type Written } from "./execution.js";

/** Runs a compiled write in the open transaction, with its locks and the checks that follow it. */
export async function runPlan(
  backend: Backend,
  statement: PostgresStatement,
  first: QueryPlan,
  values: readonly TypedDatum[],
): Promise<Written> {
  const { schema, connection, transaction, running } = backend;
  const plan = await lockTargets(backend, statement, first);
  const probes = conflictProbes(statement.node, plan, schema.snapshot(), transaction.engine);
  const refuse = () => refuseUnseenConflict(plan, schema.snapshot(), transaction.engine);
  if (!probes) refuse();
  const probe = async (node: Node) => {
    const compiled = await compile({ ...statement, node }, plan.parameters, backend.environment);
    const harmless = compiled.kind === "query" && !compiled.volatile && compiled.before.length === 0;
    if (harmless) await connection.run(compiled.sql, values);
    else refuse();
  };
  const written = await inOrder(connection.database, plan, async (earlier) => {
    if (probes?.length) await running.wait("conflict", earlier());
    for (const node of probes ?? []) await probe(node);
    return runStatements(backend, plan, values);
  }).catch((error) => Promise.reject(schema.explain(error, plan.writes)));
  await schema.afterWrites(plan.writes);
  return written;
}

async function runStatements(backend: Backend, plan: QueryPlan, values: readonly TypedDatum[]): Promise<Written> {
  const { connection, transaction } = backend;
  const recorded = transaction.state === "implicit" ? (sql: string) => sql : recordingChance;
  for (const sql of plan.before) await connection.run(recorded(sql), values);
  const stream = await connection.stream(recorded(plan.sql), values, { bounded: true });
  const chunks = await readWhole(stream);
  for (const sql of plan.after) await connection.run(recorded(sql), values);
  return plan.columns ? { chunks, columns: plan.columns, types: stream.types } : { count: countIn(chunks) };
}

/** Waiting for the locks can let another session's DDL through, and then the plan is made again. */
async function lockTargets(backend: Backend, statement: PostgresStatement, first: QueryPlan): Promise<QueryPlan> {
  let plan = first;
  while (!(await backend.schema.beforeWrites(plan.writes))) {
    await backend.refresh();
    const next = await compile(statement, first.parameters, backend.environment);
    if (next.kind !== "query") throw new PgError(SqlState.serializationFailure, "the table was changed concurrently");
    checkColumns(first.columns, next.columns);
    plan = next;
  }
  return plan;
}

function countIn([chunk]: readonly DuckDBDataChunk[]): number {
  return Number(chunk?.getColumnVector(0).getItem(0) ?? 0);
}
