import type { AlterEnumStmt } from "@pgsql/types";
import type { ColumnDef, EnumDef, EnumLabel, RoutineDef, TableDef } from "../catalog/model.js";
import { enumOidOf, enumType, foldCase, fullName, isTemporary } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import { quoteText } from "../quote.js";
import { names, required } from "../sql/tree/nodes.js";
import { arrayOf, recordOf, type ValueType } from "../types/index.js";
import type { DdlContext, Handlers } from "./context.js";
import { dropObject } from "./drop.js";
import { creationSchema, nameOfParts } from "./lookup.js";
import { findEnum, found } from "./objects.js";
import { dependentsOf, type Relabeling, recompiledTable, recompileViews } from "./recompile.js";
import { alterStorage } from "./table/storage.js";
import { columnName, storedType } from "./table/storage-sql.js";

const MAX_LABEL_BYTES = 63;

function checkLabel(label: string): void {
  if (Buffer.byteLength(label) <= MAX_LABEL_BYTES) return;
  throw new PgError(SqlState.invalidName, `invalid enum label "${label}"`, {
    detail: `Labels must be ${MAX_LABEL_BYTES} bytes or less.`,
  });
}

function requireFreeName({ snapshot }: DdlContext, schema: string, name: string): void {
  const relation = snapshot.relation(schema, name);
  if (snapshot.enum(schema, name) || (relation && relation.kind !== "sequence")) {
    throw new PgError(SqlState.duplicateObject, `type "${name}" already exists`);
  }
}

/** DuckDB gets the type by name too, for statements in its own syntax. Nothing that is stored depends on that. */
async function storeEnum(context: DdlContext, definition: Omit<EnumDef, "type">): Promise<EnumDef> {
  const { oid, arrayOid, schema, name } = definition;
  const labels = definition.labels.map(({ label }) => label);
  const stored = context.put({ ...definition, native: undefined, type: enumType({ oid, arrayOid, name, labels }) });
  const { snapshot, connection } = context;
  if (snapshot.lake || isTemporary(stored)) return stored;
  if (!(await context.transaction.draft.store.takesTypes(required(snapshot.schema(schema))))) return stored;
  const builtIn = await connection.rows("SELECT DISTINCT type_name FROM duckdb_types() WHERE internal");
  if (builtIn.some(([other]) => other === foldCase(name))) return stored;
  const sqlName = fullName(snapshot.location.catalog, schema, name);
  await context.run(`CREATE TYPE IF NOT EXISTS ${sqlName} AS ENUM (${labels.map(quoteText).join(", ")})`);
  return stored;
}

/** Replaces the type, and every copy of it: DuckDB's enums never change, so the tables that use it are rewritten. */
async function replaceEnum(context: DdlContext, old: EnumDef, next: Omit<EnumDef, "type">, relabeling?: Relabeling) {
  const users = dependentsOf(context, old.oid);
  for (const object of [old, ...users]) await context.lock(object);
  await dropObject(context, old);
  const { type } = await storeEnum(context, next);
  const swap = (held: ValueType): ValueType => {
    if (held.fields && !held.native)
      return recordOf(held.fields.map((field) => ({ ...field, type: swap(field.type) })));
    return enumOidOf(held) !== old.oid ? held : held.element ? arrayOf(type, held.dimensions) : type;
  };
  for (const user of users) {
    if (user.kind !== "routine") continue;
    const parameters = user.parameters.map((parameter) => ({ ...parameter, type: swap(parameter.type) }));
    context.put<RoutineDef>({ ...user, parameters, returns: swap(user.returns) });
  }
  const tables = users.filter((user) => user.kind === "table");
  for (const table of tables) await retypeTable(context, table, old, swap, relabeling);
  await recompileViews(context, [old.oid, ...users.map(({ oid }) => oid)], relabeling);
}

async function retypeTable(
  context: DdlContext,
  table: TableDef,
  old: EnumDef,
  swap: (type: ValueType) => ValueType,
  relabeling?: Relabeling,
) {
  const fill = new Map<number, string>();
  const columns = table.columns.map((before) => {
    if (enumOidOf(before.type) !== old.oid) return before;
    const column = { ...before, type: swap(before.type) };
    if (relabeling || storedType(column) !== storedType(before)) fill.set(column.number, converted(column, relabeling));
    return column;
  });
  const after = await recompiledTable(context, { ...table, columns }, () => true, relabeling);
  await alterStorage(context, table, after, fill);
}

/** By way of text, at whatever depth of array. */
function converted(column: ColumnDef, relabeling: Relabeling | undefined): string {
  const convert = (value: string, depth: number): string => {
    if (depth > 0) return `list_transform(${value}, lambda v${depth}: ${convert(`v${depth}`, depth - 1)})`;
    const text = `CAST(${value} AS VARCHAR)`;
    return relabeling ? `if(${text} = ${quoteText(relabeling.from)}, ${quoteText(relabeling.to)}, ${text})` : text;
  };
  return `CAST(${convert(columnName(column), column.type.dimensions ?? 0)} AS ${storedType(column)})`;
}

export async function moveEnum(context: DdlContext, old: EnumDef, schema: string, name: string): Promise<void> {
  requireFreeName(context, schema, name);
  await replaceEnum(context, old, { ...old, schema, name });
}

function positionOf({ labels }: EnumDef, label: string): number {
  const position = labels.findIndex((each) => each.label === label);
  if (position < 0) throw new PgError(SqlState.invalidParameterValue, `"${label}" is not an existing enum label`);
  return position;
}

function withNewLabel(
  context: DdlContext,
  old: EnumDef,
  { newVal = "", newValNeighbor, newValIsAfter }: AlterEnumStmt,
) {
  const position =
    newValNeighbor === undefined ? old.labels.length : positionOf(old, newValNeighbor) + Number(newValIsAfter ?? 0);
  const [below, above] = [old.labels[position - 1]?.sortOrder, old.labels[position]?.sortOrder];
  const sortOrder =
    above === undefined ? (below ?? 0) + 1 : below === undefined ? above - 1 : Math.fround((below + above) / 2);
  const labels = old.labels.toSpliced(position, 0, { oid: context.newOid(), label: newVal, sortOrder });
  // The order is a float4, which can be halved only so often.
  return sortOrder === below || sortOrder === above
    ? labels.map((label, index) => ({ ...label, sortOrder: index + 1 }))
    : labels;
}

export const enumHandlers: Handlers = {
  async CreateEnumStmt(context, { typeName, vals }) {
    const written = nameOfParts(names(typeName));
    const schema = await creationSchema(context, written);
    requireFreeName(context, schema, written.name);
    const given = names(vals);
    given.forEach(checkLabel);
    if (new Set(given).size < given.length) {
      throw new PgError(
        SqlState.uniqueViolation,
        'duplicate key value violates unique constraint "pg_enum_typid_label_index"',
      );
    }
    const [arrayOid, oid] = [context.newOid(), context.newOid()];
    const labels = given.map((label, index): EnumLabel => ({ oid: context.newOid(), label, sortOrder: index + 1 }));
    await storeEnum(context, { kind: "enum", oid, arrayOid, schema, name: written.name, labels });
    return "CREATE TYPE";
  },

  async AlterEnumStmt(context, statement) {
    const { typeName, oldVal, newVal = "", skipIfNewValExists } = statement;
    const old = found(await findEnum(context, nameOfParts(names(typeName))));
    checkLabel(newVal);
    const position = oldVal === undefined ? -1 : positionOf(old, oldVal);
    if (old.labels.some(({ label }) => label === newVal)) {
      context.skipOrThrow(
        skipIfNewValExists,
        new PgError(SqlState.duplicateObject, `enum label "${newVal}" already exists`),
      );
    } else if (oldVal === undefined) {
      await replaceEnum(context, old, { ...old, labels: withNewLabel(context, old, statement) });
    } else {
      const labels = old.labels.map((each, index) => (index === position ? { ...each, label: newVal } : each));
      await replaceEnum(context, old, { ...old, labels }, { from: oldVal, to: newVal });
    }
    return "ALTER TYPE";
  },
};
