import type { Node } from "@pgsql/types";
import { findAll, type QueryPlan } from "../../sql/index.js";
import type { Backend } from "../backend.js";
import { listedRows, type Slice, slicer } from "../rows/batch.js";
import { NO_FOOTPRINT } from "../transaction/footprint.js";
import type { Result } from "./command.js";
import { readWhole } from "./execution.js";

/**
 * Pools and health checks send one query of constants over and over. A session keeps DuckDB's answer to the latest,
 * which is good for as long as its plan is.
 */

const LONGEST_SQL = 1000;
const CAN_CHANGE = ["RangeVar", "RangeFunction", "FuncCall", "SQLValueFunction", "ColumnRef"] as const;

const latest = new WeakMap<Backend, { readonly plan: QueryPlan; readonly slices: readonly Slice[] }>();

export function isConstant(node: Node, plan: QueryPlan): boolean {
  const { command, bounded, volatile, parameters, sql } = plan;
  if (command !== "SELECT" || !bounded || volatile || parameters.length > 0 || sql.length > LONGEST_SQL) return false;
  return CAN_CHANGE.every((tag) => findAll(node, tag).length === 0);
}

export async function readConstant(backend: Backend, plan: QueryPlan): Promise<Result> {
  let known = latest.get(backend);
  await backend.claimEngine();
  await backend.transaction.read(NO_FOOTPRINT, false);
  if (known?.plan !== plan) {
    const stream = await backend.connection.stream(plan.sql, [], { bounded: true });
    known = { plan, slices: (await readWhole(stream)).map(slicer(plan.columns ?? [], stream.types)) };
    latest.set(backend, known);
  }
  return { tag: "SELECT", counted: true, rows: listedRows(known.slices) };
}
