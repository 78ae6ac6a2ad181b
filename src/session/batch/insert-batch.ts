import type { InsertStmt, Node } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import { INPUT_NAME } from "../../copy/index.js";
import { findAll, isLongQuery, type PostgresStatement, type QueryPlan, type Schema } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import type { Backend } from "../backend.js";
import { callsIn } from "../calls.js";
import { isVolatileScript } from "../context.js";
import type { Portal } from "../portal.js";
import { type Footprint, queryFootprint, staysInItsRows } from "../transaction/footprint.js";
import { isWidenable } from "./columns.js";
import { cellsOf, selecting } from "./selecting.js";

/**
 * DuckDB takes about as long to insert one row as a thousand. So many executions of one `INSERT … VALUES` run as one
 * `INSERT … SELECT` over a table of their parameters, where no row can tell the difference.
 */
export interface InsertBatch {
  readonly statement: PostgresStatement;
  /** Plans are cached by schema. These have the input as a table, one for each combination of parameter types. */
  readonly schemas: LRUCache<string, Schema>;
  readonly footprint: Footprint;
  /** The parameters that go nowhere but straight into a number column, so that their width and scale show nowhere. */
  readonly widenable: ReadonlySet<number>;
}

const batches = new WeakMap<QueryPlan, InsertBatch | undefined>();

export function insertBatchOf(backend: Backend, portal: Portal): InsertBatch | undefined {
  const { statement, command } = portal.definition;
  const plan = command.compiled?.plan;
  if (plan?.command !== "INSERT" || statement?.tier !== "postgres" || isLongQuery(statement.node)) return undefined;
  if (!batches.has(plan))
    batches.set(
      plan,
      rowsAreIndependent(backend, statement.node, plan) ? batchOf(backend, statement, plan) : undefined,
    );
  return batches.get(plan);
}

function rowsAreIndependent({ schema }: Backend, node: Node, plan: QueryPlan): boolean {
  const [target] = plan.writes;
  const { onConflictClause, returningClause } = unwrap(node, "InsertStmt") ?? {};
  const oid = target?.relation.oid ?? 0;
  return (
    target !== undefined &&
    !(plan.momentary || plan.before.length > 0 || plan.after.length > 0) &&
    !onConflictClause &&
    !returningClause?.exprs?.some((expression) => findAll(expression, "ParamRef").length > 0) &&
    staysInItsRows(node) &&
    plan.parameters.length > 0 &&
    !plan.parameters.some(({ fields }) => fields) &&
    !plan.dependencies.some((used) => used.kind !== "type" && used.oid !== oid) &&
    // A foreign key to its own table would find rows that come later in the batch.
    !schema
      .snapshot()
      .references(oid)
      .some(({ table }) => table.oid === oid) &&
    // Two calls would be made column by column, not row by row.
    callsIn(plan.sql).filter(isVolatileScript).length <= 1
  );
}

function batchOf({ schema }: Backend, statement: PostgresStatement, plan: QueryPlan): InsertBatch | undefined {
  const insert: InsertStmt = unwrap(statement.node, "InsertStmt") ?? {};
  const cells = cellsOf(insert);
  if (cells.every((cell) => "SetToDefault" in cell)) return undefined;
  const columns = plan.writes[0]?.relation.columns.filter(({ number }) => number > 0) ?? [];
  const targets = insert.cols ?? columns.map(({ name }) => ({ ResTarget: { name } }));
  const uses = findAll(statement.node, "ParamRef").map(({ number }) => number);
  const widenable = cells.flatMap((cell, index) => {
    const number = unwrap(cell, "ParamRef")?.number;
    const column = columns.find(({ name }) => name === unwrap(targets[index], "ResTarget")?.name);
    const once = number && uses.indexOf(number) === uses.lastIndexOf(number);
    return once && column && isWidenable(column.type) ? number - 1 : [];
  });
  const input = { RangeVar: { schemaname: INPUT_NAME, relname: INPUT_NAME, inh: true } };
  return {
    statement: { ...statement, node: selecting(insert, targets, input) },
    schemas: new LRUCache({ max: 16 }),
    footprint: queryFootprint(statement.node, plan, schema.snapshot()),
    widenable: new Set(widenable),
  };
}
