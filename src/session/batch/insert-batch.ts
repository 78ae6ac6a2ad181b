import type { InsertStmt, Node } from "@pgsql/types";
import { LRUCache } from "lru-cache";
import { INPUT_NAME } from "../../copy/index.js";
import { findAll, isLongQuery, type PostgresStatement, type QueryPlan, type Rule, rewrite } from "../../sql/index.js";
import { items, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import type { Backend } from "../backend.js";
import { callsIn } from "../calls.js";
import { isVolatileScript } from "../context.js";
import type { Portal } from "../portal.js";
import { type Footprint, queryFootprint, staysInItsRows } from "../transaction/footprint.js";

/**
 * DuckDB takes about as long to insert one row as a thousand. So many executions of one `INSERT … VALUES` run as one
 * `INSERT … SELECT` over a table of their parameters, where no row can tell the difference.
 */
export interface InsertBatch {
  readonly statement: PostgresStatement;
  /** Copies of `statement`, one for each combination of parameter types. */
  readonly byTypes: LRUCache<string, PostgresStatement>;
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

export const parameterColumn = (number = 0) => `$${number}`;

const parametersToColumns: Rule = {
  ParamRef: ({ number }) => ({ ColumnRef: { fields: [{ String: { sval: parameterColumn(number) } }] } }),
};

function batchOf({ schema }: Backend, statement: PostgresStatement, plan: QueryPlan): InsertBatch | undefined {
  const insert: InsertStmt = unwrap(statement.node, "InsertStmt") ?? {};
  const [row, another] = unwrap(insert.selectStmt, "SelectStmt")?.valuesLists ?? [];
  const columns = plan.writes[0]?.relation.columns.filter(({ number }) => number > 0) ?? [];
  const targets = insert.cols ? unwrapAll(insert.cols, "ResTarget") : columns.map(({ name }) => ({ name }));
  const given = items(row).flatMap((value, index) =>
    "SetToDefault" in value ? [] : { value, target: targets[index] ?? {} },
  );
  if (another || given.length === 0) return undefined;

  const uses = findAll(statement.node, "ParamRef").map(({ number }) => number);
  const widenable = given.flatMap(({ value, target }) => {
    const number = unwrap(value, "ParamRef")?.number;
    const numeric = columns.find(({ name }) => name === target.name)?.type.pg.category === "N";
    return number && numeric && uses.indexOf(number) === uses.lastIndexOf(number) ? number - 1 : [];
  });
  const selectStmt: Node = {
    SelectStmt: {
      targetList: given.map(({ value }) => ({ ResTarget: { val: rewrite(value, [parametersToColumns]) } })),
      fromClause: [{ RangeVar: { schemaname: INPUT_NAME, relname: INPUT_NAME, inh: true } }],
    },
  };
  const cols = given.map(({ target }) => ({ ResTarget: target }));
  return {
    statement: { ...statement, node: { InsertStmt: { ...insert, cols, selectStmt } } },
    byTypes: new LRUCache({ max: 16 }),
    footprint: queryFootprint(statement.node, plan, schema.snapshot()),
    widenable: new Set(widenable),
  };
}
