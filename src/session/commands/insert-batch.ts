import { DuckDBDecimalValue, decimalValue, listValue } from "@duckdb/node-api";
import type { InsertStmt, Node } from "@pgsql/types";
import { findAll, type PostgresStatement, type QueryPlan, rewrite } from "../../sql/index.js";
import { items, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import {
  arrayOf,
  type Datum,
  decimalOf,
  MAX_DECIMAL_WIDTH,
  T,
  type TypedDatum,
  type ValueType,
} from "../../types/index.js";
import type { Backend } from "../backend.js";
import { callsIn } from "../calls.js";
import { isVolatileScript } from "../context.js";
import type { Portal } from "../portal.js";
import { heldAlike } from "../preparing.js";
import { queryFootprint, staysInItsRows } from "../transaction/footprint.js";
import { queryCommand } from "./query.js";

/**
 * DuckDB takes about as long to insert one row as a thousand. So many executions of one `INSERT … VALUES` run as one
 * `INSERT … SELECT` over arrays of their parameters, where no row can tell the difference.
 */
export interface InsertBatch {
  readonly statement: PostgresStatement;
  /** The parameters that go nowhere but straight into a number column, so that their width and scale show nowhere. */
  readonly rescalable: ReadonlySet<number>;
}

const batches = new WeakMap<QueryPlan, InsertBatch | undefined>();

export function insertBatchOf(backend: Backend, portal: Portal): InsertBatch | undefined {
  const { statement, command } = portal.definition;
  const plan = command.compiled?.plan;
  if (plan?.command !== "INSERT" || statement?.tier !== "postgres") return undefined;
  if (!batches.has(plan))
    batches.set(plan, rowsAreIndependent(backend, statement.node, plan) ? batchOf(statement, plan) : undefined);
  return batches.get(plan);
}

function rowsAreIndependent({ schema }: Backend, node: Node, plan: QueryPlan): boolean {
  const [target] = plan.writes;
  const oid = target?.relation.oid ?? 0;
  return (
    target !== undefined &&
    !(plan.columns || plan.momentary || plan.before.length > 0 || plan.after.length > 0) &&
    !unwrap(node, "InsertStmt")?.onConflictClause &&
    staysInItsRows(node) &&
    plan.parameters.length > 0 &&
    !plan.parameters.some(({ element, fields }) => element ?? fields) &&
    !plan.dependencies.some(({ kind }) => kind === "routine") &&
    // A foreign key to its own table would find rows that come later in the batch.
    !schema
      .snapshot()
      .references(oid)
      .some(({ table }) => table.oid === oid) &&
    // Two calls would be made column by column, not row by row.
    callsIn(plan.sql).filter(isVolatileScript).length <= 1
  );
}

const columnName = (number = 0) => `$${number}`;
const select = (targetList: Node[], fromClause?: Node[]): Node => ({
  SelectStmt: { targetList, fromClause, op: "SETOP_NONE", limitOption: "LIMIT_OPTION_DEFAULT" },
});

function batchOf(statement: PostgresStatement, plan: QueryPlan): InsertBatch | undefined {
  const insert: InsertStmt = unwrap(statement.node, "InsertStmt") ?? {};
  const [row, another] = unwrap(insert.selectStmt, "SelectStmt")?.valuesLists ?? [];
  const columns = plan.writes[0]?.relation.columns.filter(({ number }) => number > 0) ?? [];
  const targets = insert.cols ? unwrapAll(insert.cols, "ResTarget") : columns.map(({ name }) => ({ name }));
  const given = items(row).flatMap((value, index) =>
    "SetToDefault" in value ? [] : { value, target: targets[index] ?? {} },
  );
  if (another || given.length === 0) return undefined;

  const uses = findAll(statement.node, "ParamRef").map(({ number }) => number);
  const rescalable = given.flatMap(({ value, target }) => {
    const number = unwrap(value, "ParamRef")?.number;
    const numeric = columns.find(({ name }) => name === target.name)?.type.pg.category === "N";
    return number && numeric && uses.indexOf(number) === uses.lastIndexOf(number) ? number - 1 : [];
  });
  const lists = plan.parameters.map((_, index): Node => {
    const call = {
      funcname: [{ String: { sval: "pg_catalog" } }, { String: { sval: "unnest" } }],
      args: [{ ParamRef: { number: index + 1 } }],
    };
    return { ResTarget: { name: columnName(index + 1), val: { FuncCall: call } } };
  });
  const toColumns = {
    ParamRef: ({ number }: { number?: number }): Node => ({
      ColumnRef: { fields: [{ String: { sval: columnName(number) } }] },
    }),
  };
  const selectStmt = select(
    given.map(({ value }) => ({ ResTarget: { val: rewrite(value, [toColumns]) } })),
    [{ RangeSubselect: { subquery: select(lists), alias: { aliasname: "batch" } } }],
  );
  const cols = given.map(({ target }) => ({ ResTarget: target }));
  return {
    statement: { ...statement, node: { InsertStmt: { ...insert, cols, selectStmt } } },
    rescalable: new Set(rescalable),
  };
}

/** One array for each parameter. Undefined if the values of one have no type in common. */
function columnsOf({ rescalable }: InsertBatch, rows: readonly (readonly TypedDatum[])[]): TypedDatum[] | undefined {
  const columns: TypedDatum[] = [];
  for (const [index, first] of (rows[0] ?? []).entries()) {
    const values = rows.map((row) => row[index] ?? first);
    const { type } = values.find(({ datum }) => datum !== null) ?? first;
    const alike = values.every(
      (value) => value.datum === null || (value.type.pg === type.pg && heldAlike(value.type, type)),
    );
    const column =
      alike && !type.native
        ? listOf(
            values.map(({ datum }) => datum),
            type,
          )
        : rescalable.has(index) && widened(values);
    if (!column) return undefined;
    columns.push(column);
  }
  return columns;
}

function listOf(items: readonly Datum[], element: ValueType): TypedDatum {
  return { datum: listValue(items), type: arrayOf(element) };
}

const INTEGERS = new Set([T.int2.pg, T.int4.pg, T.int8.pg]);

/** Integers of several widths, or numerics of several scales, in the one type that holds them all. */
function widened(values: readonly TypedDatum[]): TypedDatum | undefined {
  const present = values.filter(({ datum }) => datum !== null);
  if (present.every(({ type }) => INTEGERS.has(type.pg))) {
    return listOf(
      values.map(({ datum }) => (typeof datum === "number" ? BigInt(datum) : datum)),
      T.int8,
    );
  }
  const decimals = present.flatMap(({ datum }) => (datum instanceof DuckDBDecimalValue ? datum : []));
  const scale = Math.max(...decimals.map((each) => each.scale));
  const width = scale + Math.max(...decimals.map((each) => each.width - each.scale));
  if (decimals.length < present.length || width > MAX_DECIMAL_WIDTH) return undefined;
  const rescaled = ({ datum }: TypedDatum) =>
    datum instanceof DuckDBDecimalValue
      ? decimalValue(datum.value * 10n ** BigInt(scale - datum.scale), width, scale)
      : null;
  return listOf(values.map(rescaled), decimalOf({ width, scale, floating: false }));
}

/** Inserts all the rows, or none and gives false. Run one by one, they then give the right error at the right row. */
export async function insertTogether(
  backend: Backend,
  portal: Portal,
  batch: InsertBatch,
  rows: readonly (readonly TypedDatum[])[],
): Promise<boolean> {
  const { engine } = backend.transaction;
  const values = engine.replayable ? columnsOf(batch, rows) : undefined;
  if (!values) return false;
  const { statement, source, command: single } = portal.definition;
  const plan = single.compiled?.plan;
  const footprint =
    plan && statement?.tier === "postgres"
      ? queryFootprint(statement.node, plan, backend.schema.snapshot())
      : undefined;
  const { mark } = engine;
  try {
    const types = values.map(({ type }) => type);
    const command = await queryCommand({ backend, statement: batch.statement, source, types }, footprint);
    await command.run({ values, portal });
    return true;
  } catch (error) {
    backend.running.check();
    await engine.restore(mark).catch(() => Promise.reject(error));
    return false;
  }
}
