/** CREATE TABLE AS, SELECT INTO and materialized views. */

import type { IntoClause, Node, SelectStmt } from "@pgsql/types";
import { type TableDef, TEMP_SCHEMA } from "../../catalog/model.js";
import { isTemporary } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { isQuery } from "../../sql/index.js";
import { required } from "../../sql/tree/nodes.js";
import { type DdlContext, type Handlers, unsupported } from "../context.js";
import { explainError } from "../integrity/explain.js";
import { applyStaged, lockForWriting, tableWrites, Writing } from "../integrity/writes.js";
import { getTarget, nameOfRange, notA } from "../lookup.js";
import { emptyTable } from "../maintenance.js";
import { withoutLocation } from "../text/expressions.js";
import {
  type CompiledQuery,
  compileQuery,
  parseQuery,
  storeQuery,
  widened,
  withAliases,
  withoutInto,
} from "../text/queries.js";
import { appendColumn } from "./columns.js";
import { beginTable } from "./create-table.js";
import { createStorage } from "./storage.js";

async function fill(context: DdlContext, table: TableDef, { plan, sql }: CompiledQuery): Promise<number> {
  const { transaction } = context;
  const writes = tableWrites(context.snapshot, plan.writes);
  for (const each of [table, ...writes.map((write) => write.table)]) await lockForWriting(transaction, each);
  const writing = await Writing.begin(transaction, writes);
  try {
    for (const step of plan.before) await context.fill(step);
    const count = await context.fill(`INSERT INTO ${context.snapshot.sqlName(table)} ${sql}`);
    await applyStaged(transaction, plan, (step) => context.fill(step));
    await writing.after();
    return count;
  } catch (error) {
    const tables = [table, ...writes.map((write) => write.table)];
    throw explainError(error, tables, context.snapshot, context.environment.settings);
  }
}

function checkMaterializable(context: DdlContext, table: TableDef, { plan }: CompiledQuery): void {
  const used = plan.dependencies.flatMap(({ oid }) => context.snapshot.objects.get(oid) ?? []);
  const faults: [boolean | undefined, string][] = [
    [plan.writes.length > 0, "must not use data-modifying statements in WITH"],
    [used.some(isTemporary) || table.schema === TEMP_SCHEMA, "must not use temporary tables or views"],
    [plan.parameters.length > 0, "may not be defined using bound parameters"],
    [table.unlogged, "cannot be unlogged"],
  ];
  const fault = faults.find(([present]) => present)?.[1];
  if (fault) throw new PgError(SqlState.featureNotSupported, `materialized views ${fault}`);
}

async function createFromQuery(
  context: DdlContext,
  into: IntoClause,
  node: Node,
  materialized: boolean,
  optional?: boolean,
) {
  const tag = materialized ? "CREATE MATERIALIZED VIEW" : "CREATE TABLE AS";
  if (!isQuery(node)) throw unsupported("CREATE TABLE AS EXECUTE is", "Write the query in the statement.");
  const query = await compileQuery(context, node, context.text, { toRun: !into.skipData });
  let table = await beginTable(context, into.rel, into, optional);
  if (!table) return tag;
  for (const { name, type } of withAliases(query.fields, into.colNames, "too many column names were specified")) {
    table = appendColumn(context, table, { name, type: widened(type) });
  }
  if (materialized) {
    checkMaterializable(context, table, query);
    const stored = storeQuery(context, node, query.plan.dependencies, { ruleOid: context.newOid() });
    table = { ...table, query: stored, unpopulated: into.skipData };
  }
  await createStorage(context, table);
  return into.skipData ? tag : `SELECT ${await fill(context, table, query)}`;
}

function intoOf(select: SelectStmt): IntoClause {
  return select.larg ? intoOf(select.larg) : required(select.intoClause);
}

export const createTableAsHandlers: Handlers = {
  CreateTableAsStmt: (context, { into = {}, query, objtype, if_not_exists }) =>
    createFromQuery(context, into, required(query), objtype === "OBJECT_MATVIEW", if_not_exists),

  SelectStmt: (context, select) => createFromQuery(context, intoOf(select), withoutInto({ SelectStmt: select }), false),

  // Readers keep their snapshots meanwhile, so every refresh is a concurrent one.
  async RefreshMatViewStmt(context, { relation, skipData, concurrent }) {
    const view = await getTarget(context, nameOfRange(relation));
    if (view.kind !== "table") throw notA(view, "table or materialized view");
    if (!view.query) {
      throw new PgError(SqlState.featureNotSupported, `"${view.name}" is not a materialized view`);
    }
    if (concurrent) checkConcurrent(view, skipData);
    await context.lock(view, "Exclusive");
    await emptyTable(context, view);
    if (!skipData) {
      const { node, text } = parseQuery(context, view.query);
      const query = await compileQuery(context, node, text, { toRun: true, stored: view.query }).catch((error) =>
        Promise.reject(withoutLocation(error)),
      );
      await fill(context, view, query);
    }
    if (view.unpopulated !== skipData) context.put({ ...view, unpopulated: skipData });
    return "REFRESH MATERIALIZED VIEW";
  },
};

function checkConcurrent(view: TableDef, skipData: boolean | undefined): void {
  if (view.unpopulated) {
    throw new PgError(
      SqlState.featureNotSupported,
      "CONCURRENTLY cannot be used when the materialized view is not populated",
    );
  }
  if (skipData)
    throw new PgError(SqlState.syntaxError, "CONCURRENTLY and WITH NO DATA options cannot be used together");
  if (view.indexes.some(({ unique, predicate, keys }) => unique && !predicate && keys.every((key) => key.column)))
    return;
  const message = `cannot refresh materialized view "${view.schema}.${view.name}" concurrently`;
  throw new PgError(SqlState.objectNotInPrerequisiteState, message, {
    hint: "Create a unique index with no WHERE clause on one or more columns of the materialized view.",
  });
}
