import type { AlterTableCmd, ColumnDef as ColumnNode, RangeVar } from "@pgsql/types";
import type { ColumnDef, CompositeDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { required, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { userTypeOid, type ValueType } from "../../types/index.js";
import { type DdlContext, type Handlers, unsupported } from "../context.js";
import { creationSchema, duplicateRelation, missingColumn, nameOfRange, targetIn } from "../lookup.js";
import { findComposite } from "../objects.js";
import { collationOf, columnType, requireColumnType } from "../table/columns.js";
import { putComposite } from "./definitions.js";
import { replaceType, requireFreeTypeName, usersOf } from "./replace.js";

type Declared = Omit<CompositeDef, "type">;

async function declare(context: DdlContext, composite: Declared, name: string, { typeName, collClause }: ColumnNode) {
  const type = await columnType(context, required(typeName));
  requireColumnType(name, type);
  if (type.native) throw unsupported("one of DuckDB's own types in a composite type is", "Use DuckDB's STRUCT.");
  if (usersOf(context, composite.oid).types.includes(userTypeOid(type) ?? 0)) {
    throw new PgError(
      SqlState.invalidTableDefinition,
      `composite type ${composite.name} cannot be made a member of itself`,
    );
  }
  return { name, type, notNull: false, collation: collationOf(context, collClause?.collname, type) };
}

function requireFreeAttribute(
  composite: Declared,
  name: string,
  problem = `of relation "${composite.name}" already exists`,
) {
  if (composite.columns.some((column) => column.name === name)) {
    throw new PgError(SqlState.duplicateColumn, `column "${name}" ${problem}`);
  }
}

async function withAttribute(
  context: DdlContext,
  composite: Declared,
  node: ColumnNode,
  problem?: string,
): Promise<Declared> {
  const { colname = "" } = node;
  requireFreeAttribute(composite, colname, problem);
  const number = composite.lastColumnNumber + 1;
  const column = { number, ...(await declare(context, composite, colname, node)) };
  return { ...composite, columns: [...composite.columns, column], lastColumnNumber: number };
}

function requireAttributes({ columns }: Declared): void {
  if (columns.length === 0) throw unsupported("a composite type without attributes is", "Give it at least one.");
}

export function changeComposite(context: DdlContext, old: CompositeDef, next: Declared): Promise<void> {
  requireAttributes(next);
  return replaceType(context, old, () => putComposite(context, next));
}

function attributeOf(composite: CompositeDef, name: string): ColumnDef {
  const column = composite.columns.find((each) => each.name === name);
  if (!column) throw missingColumn(composite, name);
  return column;
}

export function changeAttribute(context: DdlContext, old: CompositeDef, name: string, change: Partial<ColumnDef>) {
  const column = attributeOf(old, name);
  if (change.name !== undefined && change.name !== name) requireFreeAttribute(old, change.name);
  const columns = old.columns.map((each) => (each === column ? { ...column, ...change } : each));
  return changeComposite(context, old, { ...old, columns });
}

export function dropAttribute(context: DdlContext, old: CompositeDef, name: string): Promise<void> {
  const column = attributeOf(old, name);
  return changeComposite(context, old, { ...old, columns: old.columns.filter((each) => each !== column) });
}

/** As in PostgreSQL, stored values are not converted. */
function refuseIfStored(context: DdlContext, composite: CompositeDef): void {
  const { types, others } = usersOf(context, composite.oid);
  const holds = (type: ValueType) => types.includes(userTypeOid(type) ?? 0);
  for (const table of others.filter((other) => other.kind === "table")) {
    const column = table.columns.find(({ type }) => holds(type));
    const message = `cannot alter type "${composite.name}" because column "${table.name}.${column?.name}" uses it`;
    if (column) throw new PgError(SqlState.featureNotSupported, message);
  }
}

/** ALTER TYPE … ADD, DROP or ALTER ATTRIBUTE. */
export async function alterComposite(
  context: DdlContext,
  range: RangeVar | undefined,
  commands: readonly AlterTableCmd[],
) {
  for (const { subtype, name = "", def, missing_ok } of commands) {
    const old = await findComposite(context, nameOfRange(range));
    const node = unwrap(def, "ColumnDef") ?? {};
    if (subtype === "AT_AddColumn") {
      await changeComposite(context, old, await withAttribute(context, old, node));
    } else if (subtype === "AT_AlterColumnType") {
      refuseIfStored(context, old);
      await changeAttribute(context, old, name, await declare(context, old, name, node));
    } else if (old.columns.some((column) => column.name === name)) {
      await dropAttribute(context, old, name);
    } else {
      context.skipOrThrow(missing_ok, missingColumn(old, name));
    }
  }
}

export const compositeHandlers: Handlers = {
  async CompositeTypeStmt(context, { typevar, coldeflist }) {
    const written = nameOfRange(typevar);
    const { name } = written;
    const schema = await creationSchema(context, written);
    requireFreeTypeName(context, schema, name);
    if (targetIn(context, schema, name)) throw duplicateRelation(name);
    const [relationOid, arrayOid, oid] = [context.newOid(), context.newOid(), context.newOid()];
    let composite: Declared = {
      kind: "composite",
      oid,
      arrayOid,
      relationOid,
      schema,
      name,
      columns: [],
      lastColumnNumber: 0,
    };
    for (const node of unwrapAll(coldeflist, "ColumnDef")) {
      composite = await withAttribute(context, composite, node, "specified more than once");
    }
    requireAttributes(composite);
    putComposite(context, composite);
    return "CREATE TYPE";
  },
};
