import type { Constraint, CreateStmt, IntoClause, RangeVar } from "@pgsql/types";
import { type TableDef, TEMP_SCHEMA } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { names, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { type DdlContext, ForDuckDb, type Handlers, unsupported } from "../context.js";
import { claimName, rangeSchema, storedNameFor } from "../lookup.js";
import { storageOptions } from "../options.js";
import { constraintsOfColumn, declareColumn, defineValue } from "./columns.js";
import { defineConstraint } from "./constraints.js";
import { copyColumns, copyRest, type Likeness } from "./like.js";
import { createStorage } from "./storage.js";

type Clauses = Pick<IntoClause, "options" | "onCommit" | "accessMethod" | "tableSpaceName">;

const ON_COMMIT = { ONCOMMIT_DROP: "drop", ONCOMMIT_DELETE_ROWS: "deleteRows" } as const;

/** A new table without columns, or nothing where IF NOT EXISTS finds one. */
export async function beginTable(
  context: DdlContext,
  range: RangeVar | undefined,
  clauses: Clauses,
  optional?: boolean,
) {
  const schema = await rangeSchema(context, range);
  const name = range?.relname ?? "";
  if (!claimName(context, schema, name, optional)) return undefined;
  const { onCommit = "ONCOMMIT_NOOP", accessMethod = "heap", tableSpaceName = "pg_default" } = clauses;
  if (onCommit !== "ONCOMMIT_NOOP" && schema !== TEMP_SCHEMA) {
    throw new PgError(SqlState.invalidTableDefinition, "ON COMMIT can only be used on temporary tables");
  }
  if (accessMethod !== "heap") context.warn(`access method "${accessMethod}" is ignored`);
  if (tableSpaceName !== "pg_default") context.warn(`tablespace "${tableSpaceName}" is ignored`);
  const oid = context.newOid();
  const table: TableDef = {
    kind: "table",
    oid,
    schema,
    name,
    storedName: storedNameFor(context, schema, name, oid),
    typeOid: context.newOid(),
    arrayTypeOid: context.newOid(),
    columns: [],
    lastColumnNumber: 0,
    constraints: [],
    indexes: [],
    unlogged: range?.relpersistence === "u" || undefined,
    onCommit: onCommit in ON_COMMIT ? ON_COMMIT[onCommit as keyof typeof ON_COMMIT] : undefined,
    options: storageOptions(clauses.options),
  };
  return table;
}

function refuseUnsupported(statement: CreateStmt): void {
  if (statement.partspec || statement.partbound) {
    throw unsupported("partitioned tables are", "Use one table: DuckDB skips the parts of it that a query rules out.");
  }
  if (statement.inhRelations) throw unsupported("table inheritance is", "Use LIKE to copy the columns.");
  if (statement.ofTypename) throw unsupported("typed tables are", "List the columns.");
  const constraints = unwrapAll(statement.tableElts, "ColumnDef").flatMap((c) =>
    unwrapAll(c.constraints, "Constraint"),
  );
  // To PostgreSQL 15 a generated column without STORED is a syntax error. DuckDB has such columns.
  if (constraints.some(({ generated_kind }) => generated_kind === "v")) throw new ForDuckDb();
}

/** Checks, the primary key, the other keys, then foreign keys, which may point at those. A key given twice is one. */
function inOrder(constraints: readonly Constraint[]): Constraint[] {
  const rank = ({ contype = "CONSTR_NULL" }: Constraint) =>
    ["CONSTR_CHECK", "CONSTR_PRIMARY", "CONSTR_UNIQUE", "CONSTR_FOREIGN"].indexOf(contype);
  const shape = (key: Constraint) =>
    JSON.stringify([names(key.keys), names(key.including), key.nulls_not_distinct, key.deferrable, key.initdeferred]);
  const ordered: Constraint[] = [];
  for (const constraint of constraints.toSorted((a, b) => rank(a) - rank(b))) {
    const isKey = (other: Constraint) => other.contype !== "CONSTR_CHECK" && shape(other) === shape(constraint);
    const twin = constraint.contype === "CONSTR_UNIQUE" ? ordered.find(isKey) : undefined;
    if (twin) twin.conname ??= constraint.conname;
    else ordered.push({ ...constraint, skip_validation: undefined });
  }
  return ordered;
}

async function createTable(context: DdlContext, statement: CreateStmt): Promise<void> {
  refuseUnsupported(statement);
  const { oncommit: onCommit, tablespacename: tableSpaceName } = statement;
  const begun = await beginTable(
    context,
    statement.relation,
    { ...statement, onCommit, tableSpaceName },
    statement.if_not_exists,
  );
  if (!begun) return;
  let table = begun;
  const constraints: Constraint[] = [];
  const likenesses: Likeness[] = [];
  for (const element of statement.tableElts ?? []) {
    const column = unwrap(element, "ColumnDef");
    const like = unwrap(element, "TableLikeClause");
    if (column) {
      table = await declareColumn(context, table, column);
      constraints.push(...constraintsOfColumn(column));
    } else if (like) {
      const copied = await copyColumns(context, table, like);
      table = copied.table;
      likenesses.push(copied.likeness);
    } else {
      constraints.push(...unwrapAll([element], "Constraint"));
    }
  }
  // A foreign key can name the table itself.
  context.put(table);
  for (const column of unwrapAll(statement.tableElts, "ColumnDef")) table = await defineValue(context, table, column);
  const ordered = inOrder(constraints);
  const isForeign = ({ contype }: Constraint) => contype === "CONSTR_FOREIGN";
  for (const constraint of ordered.filter((c) => !isForeign(c)))
    table = await defineConstraint(context, table, constraint);
  for (const likeness of likenesses) table = await copyRest(context, table, likeness);
  for (const constraint of ordered.filter(isForeign)) table = await defineConstraint(context, table, constraint);
  await createStorage(context, table);
}

export const createTableHandlers: Handlers = {
  async CreateStmt(context, statement) {
    await createTable(context, statement);
    return "CREATE TABLE";
  },
};
