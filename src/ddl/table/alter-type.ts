/** ALTER COLUMN … TYPE. The changes of one statement are made together, as each USING reads the old row. */

import type { AlterTableCmd, Node } from "@pgsql/types";
import type { ColumnDef, Expression, TableDef } from "../../catalog/model.js";
import { identifier } from "../../catalog/names/identifiers.js";
import { indexColumns } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { compileExpression, type Dependency, parseExpression } from "../../sql/index.js";
import { canCoerce } from "../../sql/resolve/coerce.js";
import { hasDomainRules } from "../../sql/resolve/domains.js";
import { required, unwrap } from "../../sql/tree/nodes.js";
import { formatType, type ValueType } from "../../types/index.js";
import type { DdlContext } from "../context.js";
import { containsNulls, hasRow, requireDistinctKeys, validateConstraint } from "../integrity/validation.js";
import { getColumn, wordFor } from "../lookup.js";
import { readersOf, recompiledTable } from "../recompile.js";
import { alterSequence } from "../sequences.js";
import { render, stringNode } from "../text/sql-text.js";
import { collationOf, columnType, requireIdentityType, typed, withColumn } from "./columns.js";
import { requireComparable } from "./constraints.js";
import { widens } from "./lake-storage.js";
import { alterStorage } from "./storage.js";
import { columnName, storedType } from "./storage-sql.js";

interface Retyping {
  readonly old: ColumnDef;
  readonly column: ColumnDef;
  /** SQL for the new value, unless every row keeps the one that it has. */
  readonly conversion: string | undefined;
  /** It is evaluated once for each row, so nothing can be tried out with it. */
  readonly volatile: boolean;
}

function refuseIfUsed(context: DdlContext, table: TableDef, { name, number }: ColumnDef): void {
  const reads = ({ oid, columns }: Dependency) => oid === table.oid && columns.includes(number);
  const reader = readersOf(context, table.oid).find(({ query }) => query?.dependencies.some(reads));
  if (reader) {
    throw new PgError(SqlState.featureNotSupported, "cannot alter type of a column used by a view or rule", {
      detail: `rule _RETURN on ${wordFor(reader)} ${identifier(reader.name)} depends on column "${name}"`,
    });
  }
  const generated = table.columns.find((other) => other.generated && other.default?.columns.includes(number));
  if (generated) {
    throw new PgError(SqlState.featureNotSupported, "cannot alter type of a column used by a generated column", {
      detail: `Column "${name}" is used by generated column "${generated.name}".`,
    });
  }
}

function notCastable(what: string, type: ValueType, hint?: string): PgError {
  const message = `${what} cannot be cast automatically to type ${type.pg.sqlName}`;
  return new PgError(SqlState.datatypeMismatch, message, { hint });
}

/** Gives a mismatch of types in this statement's words. */
function castable<Result>(work: Promise<Result>, what: string, type: ValueType, hint?: string): Promise<Result> {
  return work.catch((error) => {
    if (!(error instanceof PgError && error.code === SqlState.datatypeMismatch)) throw error;
    throw notCastable(what, type, hint);
  });
}

function compileConversion(context: DdlContext, table: TableDef, { name, type }: ColumnDef, using: Node | undefined) {
  const options = { environment: context.environment, columns: table.columns, table: table.name };
  const node = using ?? { ColumnRef: { fields: [stringNode(name)] } };
  const compiled = compileExpression(node, { ...options, target: type, column: name, place: "transform expression" });
  const [what, hint] = using
    ? [`result of USING clause for column "${name}"`, "You might need to add an explicit cast."]
    : [`column "${name}"`, `You might need to specify "USING ${identifier(name)}::${formatType(type)}".`];
  return castable(compiled, what, type, hint);
}

/** A quoted literal has had the column's type since it became the default, and USING does not apply to it. */
function requireCastableDefault(context: DdlContext, table: TableDef, old: ColumnDef, type: ValueType): void {
  const source = old.generated ? undefined : old.default?.source;
  if (!source || canCoerce(old.type, type, "assignment")) return;
  if (unwrap(parseExpression(render(source, context.snapshot, table)), "A_Const")?.sval)
    throw notCastable(`default for column "${old.name}"`, type);
}

async function planRetyping(
  context: DdlContext,
  table: TableDef,
  { name = "", def }: AlterTableCmd,
): Promise<Retyping> {
  const old = getColumn(table, name);
  const { typeName, raw_default: using, collClause } = required(unwrap(def, "ColumnDef"));
  if (using && old.generated) {
    throw new PgError(SqlState.invalidColumnDefinition, "cannot specify USING when altering type of generated column", {
      detail: `Column "${name}" is a generated column.`,
    });
  }
  const type = await columnType(context, required(typeName));
  const collation = collationOf(context, collClause?.collname, type);
  const column = { ...old, ...typed(context, table, name, type), collation, storedCollation: undefined };
  const { sql, volatile = false } = await compileConversion(context, table, column, using);
  requireCastableDefault(context, table, old, type);
  refuseIfUsed(context, table, old);
  const sequence = context.snapshot.objects.get(old.identity?.sequence ?? 0);
  if (sequence?.kind === "sequence") {
    requireIdentityType(type);
    alterSequence(context, sequence, new Map(), type);
  }
  // As text, since equal values need not be the same: 1 day and 24 hours, or 0 and -0.
  const differs = () =>
    hasRow(context.transaction, table, `CAST(${sql} AS VARCHAR) IS DISTINCT FROM CAST(${columnName(old)} AS VARCHAR)`);
  const kept =
    storedType(old) === storedType(column)
      ? !volatile && !(await differs())
      : !using && !hasDomainRules(type) && widens(old, column);
  return { old, column, conversion: kept ? undefined : sql, volatile };
}

/** The foreign keys from and to any of the columns. */
function linksOf(context: DdlContext, table: TableDef, touched: (number: number) => boolean) {
  const own = table.constraints.flatMap((constraint) =>
    constraint.kind === "foreignKey" && constraint.columns.some(touched) ? { table, constraint } : [],
  );
  const incoming = context.snapshot
    .references(table.oid)
    .filter(({ constraint }) => constraint.referencedColumns.some(touched));
  return [...own, ...incoming];
}

/** What DuckDB would refuse while it copies the rows, in PostgreSQL's words. */
async function checkConverted(context: DdlContext, before: TableDef, after: TableDef, converted: readonly Retyping[]) {
  const { transaction, snapshot } = context;
  for (const { column, conversion } of converted) {
    if (column.notNull && (await hasRow(transaction, before, `(${conversion}) IS NULL`)))
      throw containsNulls(before, column);
  }
  const replaced = converted.map(({ column, conversion }) => `${conversion} AS ${columnName(column)}`);
  const rows = `(SELECT rowid, * REPLACE (${replaced.join(", ")}) FROM ${snapshot.sqlName(before)})`;
  for (const index of after.indexes) {
    const reached = converted.some(({ column }) => indexColumns(index).includes(column.number));
    if (index.unique && reached) await requireDistinctKeys(transaction, after, index, rows);
  }
}

export async function alterTypes(
  context: DdlContext,
  table: TableDef,
  commands: readonly AlterTableCmd[],
): Promise<void> {
  const changes: Retyping[] = [];
  const touched = (number: number) => changes.some(({ old }) => old.number === number);
  let after = table;
  for (const command of commands) {
    const change = await planRetyping(context, table, command);
    const { old, column } = change;
    if (touched(old.number))
      throw new PgError(SqlState.featureNotSupported, `cannot alter type of column "${old.name}" twice`);
    changes.push(change);
    const what = `${old.generated ? "generation expression" : "default"} for column "${old.name}"`;
    after = await castable(
      recompiledTable(context, withColumn(after, column), (each) => each === old.default),
      what,
      column.type,
    );
  }
  after = await recompiledTable(context, after, ({ columns }: Expression) => columns.some(touched));
  const current = (oid: number) => (oid === table.oid ? after : context.table(oid));
  const links = linksOf(context, after, touched);
  for (const { table: child, constraint } of links)
    requireComparable(current(child.oid), current(constraint.referencedTable), constraint);

  const converted = changes.filter(({ conversion }) => conversion !== undefined);
  if (!converted.some(({ volatile }) => volatile)) await checkConverted(context, table, after, converted);
  const fill = new Map(converted.map(({ column, conversion = "" }) => [column.number, conversion]));
  after = await alterStorage(context, table, after, fill);
  const checks = after.constraints.filter(({ kind, columns }) => kind === "check" && columns.some(touched));
  for (const check of checks) await validateConstraint(context.transaction, after, check);
  for (const { table: child, constraint } of links)
    await validateConstraint(context.transaction, current(child.oid), constraint);
}
