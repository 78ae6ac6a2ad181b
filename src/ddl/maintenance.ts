/** TRUNCATE, LOCK, SET CONSTRAINTS, and the upkeep that DuckDB does by itself. */

import type { RangeVar } from "@pgsql/types";
import type { TableDef } from "../catalog/model.js";
import { PgError, SqlState } from "../errors.js";
import { names, unwrapAll } from "../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "./context.js";
import { isDeferred } from "./integrity/foreign-keys.js";
import { announceReplacement } from "./integrity/row-conflicts.js";
import { checkPostponed, lockForWriting } from "./integrity/writes.js";
import { LOCK_MODES } from "./locks.js";
import { getColumn, getTarget, nameOfRange, notA, search, wordFor } from "./lookup.js";
import { dependentsOf } from "./recompile.js";
import { restarted } from "./sequences.js";
import { inLake } from "./table/storage-sql.js";

export async function emptyTable(context: DdlContext, table: TableDef): Promise<void> {
  await lockForWriting(context.transaction, table);
  context.transaction.requireCurrentRows(table);
  context.transaction.modified.add(table.oid);
  announceReplacement(context.transaction, table);
  await context.run(`DELETE FROM ${context.snapshot.sqlName(table)}`);
}

/** The tables, and with `cascade` those that point at them. */
async function truncated(context: DdlContext, ranges: readonly RangeVar[], cascade: boolean): Promise<TableDef[]> {
  const tables = new Map<number, TableDef>();
  for (const range of ranges) {
    const target = await getTarget(context, nameOfRange(range));
    if (target.kind !== "table" || target.query) throw notA(target, "table");
    tables.set(target.oid, target);
  }
  for (const table of tables.values()) {
    await context.lock(table);
    for (const { table: child } of context.snapshot.references(table.oid)) {
      // A lake's foreign keys are not enforced, so they stop nothing.
      if (tables.has(child.oid) || (!cascade && inLake(context.snapshot, child))) continue;
      if (!cascade) {
        throw new PgError(
          SqlState.featureNotSupported,
          "cannot truncate a table referenced in a foreign key constraint",
          {
            detail: `Table "${child.name}" references "${table.name}".`,
            hint: `Truncate table "${child.name}" at the same time, or use TRUNCATE ... CASCADE.`,
          },
        );
      }
      context.notice(`truncate cascades to table "${child.name}"`);
      tables.set(child.oid, child);
    }
  }
  return [...tables.values()];
}

/** For `pg_class.reltuples`, which tools take as a table's size. */
async function countRows(context: DdlContext, tables: readonly TableDef[]): Promise<void> {
  for (const table of tables) await context.lock(table, "ShareUpdateExclusive");
  for (const table of tables) {
    const [[count] = []] = await context.connection.rows(`SELECT count(*) FROM ${context.snapshot.sqlName(table)}`);
    if (table.analyzedRows !== Number(count)) context.put({ ...table, analyzedRows: Number(count) });
  }
}

function namedConstraints(context: DdlContext, range: RangeVar) {
  const name = nameOfRange(range);
  const constraints = search(context, name, (schema) => {
    const all = [...context.snapshot.objects.values()].flatMap((object) =>
      object.kind === "table" && object.schema === schema
        ? object.constraints.filter((each) => each.name === name.name)
        : [],
    );
    return all.length > 0 ? all : undefined;
  });
  if (!constraints) throw new PgError(SqlState.undefinedObject, `constraint "${name.name}" does not exist`);
  return constraints;
}

export const maintenanceHandlers: Handlers = {
  async TruncateStmt(context, { relations, restart_seqs, behavior }) {
    const tables = await truncated(context, unwrapAll(relations, "RangeVar"), behavior === "DROP_CASCADE");
    for (const table of tables.reverse()) {
      await emptyTable(context, table);
      for (const owned of restart_seqs ? dependentsOf(context, table.oid) : []) {
        if (owned.kind === "sequence") context.put({ ...owned, ...restarted(context, owned.start) });
      }
    }
    return "TRUNCATE TABLE";
  },

  async LockStmt(context, { relations, mode = LOCK_MODES.length, nowait }) {
    for (const range of unwrapAll(relations, "RangeVar")) {
      const target = await getTarget(context, nameOfRange(range));
      if (target.kind === "index" || target.kind === "sequence" || wordFor(target) === "materialized view") {
        throw new PgError(SqlState.wrongObjectType, `cannot lock relation "${target.name}"`);
      }
      await context.lock(target, LOCK_MODES[mode - 1], nowait);
    }
    return "LOCK TABLE";
  },

  async ConstraintsSetStmt(context, { constraints, deferred = false }) {
    const { transaction } = context;
    if (!constraints) {
      transaction.deferred.clear();
      transaction.deferred.set("all", deferred);
    }
    for (const constraint of unwrapAll(constraints, "RangeVar").flatMap((range) => namedConstraints(context, range))) {
      if (deferred && !constraint.deferrable) {
        throw new PgError(SqlState.wrongObjectType, `constraint "${constraint.name}" is not deferrable`);
      }
      transaction.deferred.set(constraint.oid, deferred);
    }
    if (!deferred) await checkPostponed(transaction, (key) => !isDeferred(transaction, key));
    return "SET CONSTRAINTS";
  },

  // DuckDB keeps its statistics as it writes, and frees the space of dead rows at checkpoints.
  async VacuumStmt(context, { rels, is_vacuumcmd }) {
    const tables = rels ? [] : [...context.snapshot.objects.values()].filter((object) => object.kind === "table");
    for (const { relation, va_cols } of unwrapAll(rels, "VacuumRelation")) {
      const { schema, searchPath } = context.environment;
      if (schema.relation(nameOfRange(relation), searchPath)?.kind === "catalog") continue;
      const target = await getTarget(context, nameOfRange(relation));
      if (target.kind === "table") {
        for (const name of names(va_cols)) getColumn(target, name);
        tables.push(target);
      } else {
        const verb = is_vacuumcmd ? "vacuum" : "analyze";
        context.warn(`skipping "${target.name}" --- cannot ${verb} non-tables or special system tables`);
      }
    }
    if (!context.transaction.host.readOnly?.()) await countRows(context, tables);
    return is_vacuumcmd ? "VACUUM" : "ANALYZE";
  },

  async ReindexStmt(context, { relation }) {
    if (relation) await getTarget(context, nameOfRange(relation));
    return "REINDEX";
  },

  async ClusterStmt(context, { relation }) {
    if (relation) await getTarget(context, nameOfRange(relation));
    context.warn("CLUSTER has no effect", {
      hint: "To store rows in an order, use CREATE TABLE … AS SELECT … ORDER BY.",
    });
    return "CLUSTER";
  },
};
