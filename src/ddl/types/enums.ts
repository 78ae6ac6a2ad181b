import type { AlterEnumStmt } from "@pgsql/types";
import type { EnumDef, EnumLabel } from "../../catalog/model.js";
import { enumType, foldCase, fullName, isTemporary } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { names, required } from "../../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "../context.js";
import { dropObject } from "../drop-object.js";
import { creationSchema, nameOfParts } from "../lookup.js";
import { findType, found } from "../objects.js";
import type { Relabeling } from "../recompile.js";
import { replaceType, requireFreeTypeName } from "./replace.js";

const MAX_LABEL_BYTES = 63;

function checkLabel(label: string): void {
  if (Buffer.byteLength(label) <= MAX_LABEL_BYTES) return;
  throw new PgError(SqlState.invalidName, `invalid enum label "${label}"`, {
    detail: `Labels must be ${MAX_LABEL_BYTES} bytes or less.`,
  });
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

/** DuckDB's enums never change, so the tables that use it are rewritten. */
export function changeEnum(context: DdlContext, old: EnumDef, next: Omit<EnumDef, "type">, relabeling?: Relabeling) {
  const change = async () => {
    await dropObject(context, old);
    await storeEnum(context, next);
  };
  return replaceType(context, old, change, relabeling);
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
    requireFreeTypeName(context, schema, written.name);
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
    const old = found(await findType(context, nameOfParts(names(typeName))));
    if (old.kind !== "enum") throw new PgError(SqlState.wrongObjectType, `${old.name} is not an enum`);
    checkLabel(newVal);
    const position = oldVal === undefined ? -1 : positionOf(old, oldVal);
    if (old.labels.some(({ label }) => label === newVal)) {
      context.skipOrThrow(
        skipIfNewValExists,
        new PgError(SqlState.duplicateObject, `enum label "${newVal}" already exists`),
      );
    } else if (oldVal === undefined) {
      await changeEnum(context, old, { ...old, labels: withNewLabel(context, old, statement) });
    } else {
      const labels = old.labels.map((each, index) => (index === position ? { ...each, label: newVal } : each));
      await changeEnum(context, old, { ...old, labels }, { from: oldVal, to: newVal });
    }
    return "ALTER TYPE";
  },
};
