/** The actions of ALTER TABLE that add, drop or change a column. */

import type { AlterTableCmd, ColumnDef as ColumnNode } from "@pgsql/types";
import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { columnDefaultSql, nativeExpression } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { compileExpression } from "../../sql/index.js";
import { items, required, unwrap } from "../../sql/tree/nodes.js";
import type { DdlContext } from "../context.js";
import { dropItems } from "../drop.js";
import { dropObject } from "../drop-object.js";
import { containsNulls, hasRow, requireNoNulls } from "../integrity/validation.js";
import { findColumn, getColumn, missingColumn } from "../lookup.js";
import { optionsByName } from "../options.js";
import { alterSequence } from "../sequences.js";
import {
  declareColumn,
  defineValue,
  identityWhen,
  requireIdentityType,
  withColumn,
  withDefault,
  withIdentity,
} from "./columns.js";
import { alterStorage } from "./storage.js";
import { isNested } from "./storage-sql.js";

export type Action = (context: DdlContext, table: TableDef, command: AlterTableCmd) => Promise<unknown>;

function about(table: TableDef, { name }: ColumnDef): string {
  return `column "${name}" of relation "${table.name}"`;
}

/** False where IF NOT EXISTS finds the column. */
export async function addColumn(context: DdlContext, table: TableDef, node: ColumnNode, optional?: boolean) {
  const existing = findColumn(table, node.colname ?? "");
  if (existing) {
    context.skipOrThrow(optional, new PgError(SqlState.duplicateColumn, `${about(table, existing)} already exists`));
    return false;
  }
  const after = await defineValue(context, await declareColumn(context, table, node, true), node);
  const column = required(after.columns.at(-1));
  const value = column.generated ? column.default?.sql : columnDefaultSql(column);
  const occupied = (value !== undefined || column.notNull) && (await hasRow(context.transaction, table));
  if (occupied && value === undefined) throw containsNulls(table, column);
  const once = occupied && value !== undefined ? await constantText(context, column, node) : null;
  if (once === undefined) {
    const nulls =
      column.notNull && column.generated && (await hasRow(context.transaction, table, `(${value}) IS NULL`));
    if (nulls) throw containsNulls(table, column);
    await alterStorage(context, table, after, new Map([[column.number, required(value)]]));
    return true;
  }
  // DuckDB fills a new column without an update only from a plain literal.
  const literal = once === null ? undefined : { oid: 0, ...nativeExpression(quoteText(once)) };
  if (occupied && once === null && column.notNull) throw containsNulls(table, column);
  const filled = withColumn(after, { ...column, default: literal, identity: undefined, generated: undefined });
  const stored = await alterStorage(context, table, filled);
  await alterStorage(
    context,
    stored,
    withColumn(stored, { ...column, storedNullable: stored.columns.at(-1)?.storedNullable }),
  );
  return true;
}

/** The one value that all the rows get, as DuckDB's text. Undefined where each row needs its own. */
async function constantText(context: DdlContext, column: ColumnDef, node: ColumnNode) {
  const written = node.constraints
    ?.map((each) => unwrap(each, "Constraint"))
    .find((c) => c?.contype === "CONSTR_DEFAULT");
  if (!written?.raw_expr || !column.default || column.type.native || isNested(column)) return undefined;
  const { volatile } = await compileExpression(written.raw_expr, {
    environment: context.environment,
    target: column.type,
  });
  if (volatile) return undefined;
  const [[text] = []] = await context.connection.rows(`SELECT CAST(${column.default.sql} AS VARCHAR)`);
  return typeof text === "string" ? text : null;
}

function refuseIdentity(table: TableDef, column: ColumnDef, hint?: string): void {
  if (column.identity)
    throw new PgError(SqlState.syntaxError, `${about(table, column)} is an identity column`, { hint });
}

function identityOf(context: DdlContext, table: TableDef, column: ColumnDef) {
  const sequence = context.snapshot.objects.get(column.identity?.sequence ?? 0);
  if (sequence?.kind === "sequence") return sequence;
  return new PgError(SqlState.objectNotInPrerequisiteState, `${about(table, column)} is not an identity column`);
}

export const COLUMN_ACTIONS: Readonly<Record<string, Action>> = {
  async AT_DropColumn(context, table, { name = "", missing_ok, behavior }) {
    const column = findColumn(table, name);
    if (column) await dropItems(context, [{ kind: "column", table, column }], behavior === "DROP_CASCADE");
    else context.skipOrThrow(missing_ok, missingColumn(table, name));
  },

  async AT_ColumnDefault(context, table, { name = "", def }) {
    const column = getColumn(table, name);
    const instead = (action: string) =>
      def ? undefined : `Use ALTER TABLE ... ALTER COLUMN ... DROP ${action} instead.`;
    refuseIdentity(table, column, instead("IDENTITY"));
    if (column.generated) {
      throw new PgError(SqlState.syntaxError, `${about(table, column)} is a generated column`, {
        hint: instead("EXPRESSION"),
      });
    }
    await alterStorage(context, table, await withDefault(context, table, column, def));
  },

  async AT_SetNotNull(context, table, { name = "" }) {
    const column = getColumn(table, name);
    if (column.notNull) return;
    await requireNoNulls(context.transaction, table, column);
    await alterStorage(context, table, withColumn(table, { ...column, notNull: true }));
  },

  async AT_DropNotNull(context, table, { name = "" }) {
    const column = getColumn(table, name);
    refuseIdentity(table, column);
    if (table.constraints.some(({ kind, columns }) => kind === "primaryKey" && columns.includes(column.number))) {
      throw new PgError(SqlState.invalidTableDefinition, `column "${name}" is in a primary key`);
    }
    await alterStorage(context, table, withColumn(table, { ...column, notNull: false }));
  },

  async AT_DropExpression(context, table, { name = "", missing_ok }) {
    const column = getColumn(table, name);
    if (column.generated === "stored") {
      await alterStorage(context, table, withColumn(table, { ...column, generated: undefined, default: undefined }));
      return;
    }
    const message = `${about(table, column)} is not a stored generated column`;
    context.skipOrThrow(missing_ok, new PgError(SqlState.objectNotInPrerequisiteState, message));
  },

  async AT_AddIdentity(context, table, { name = "", def }) {
    const column = getColumn(table, name);
    requireIdentityType(column.type);
    const faults: [unknown, string][] = [
      [!column.notNull, "must be declared NOT NULL before identity can be added"],
      [column.identity, "is already an identity column"],
      [column.default, "already has a default value"],
    ];
    const fault = faults.find(([present]) => present)?.[1];
    if (fault) throw new PgError(SqlState.objectNotInPrerequisiteState, `${about(table, column)} ${fault}`);
    await alterStorage(context, table, withIdentity(context, table, column, required(unwrap(def, "Constraint"))));
  },

  async AT_SetIdentity(context, table, { name = "", def }) {
    const column = getColumn(table, name);
    const sequence = identityOf(context, table, column);
    if (sequence instanceof PgError) throw sequence;
    const options = optionsByName(items(def));
    alterSequence(context, sequence, options);
    const code = unwrap(options.get("generated")?.arg, "Integer")?.ival;
    if (code === undefined) return;
    const identity = { sequence: sequence.oid, when: identityWhen(String.fromCharCode(code)) };
    context.put(withColumn(table, { ...column, identity }));
  },

  async AT_DropIdentity(context, table, { name = "", missing_ok }) {
    const column = getColumn(table, name);
    const sequence = identityOf(context, table, column);
    if (sequence instanceof PgError) return context.skipOrThrow(missing_ok, sequence);
    await alterStorage(context, table, withColumn(table, { ...column, identity: undefined }));
    await dropObject(context, sequence);
  },
};
