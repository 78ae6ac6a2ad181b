/** Whatever uses a type holds a copy of it, and DuckDB holds it spelled out. So a change to one reaches them all. */

import type { ColumnDef, RoutineDef, SchemaObject, TableDef, TypeDef } from "../../catalog/model.js";
import { isType } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { arrayOf, memberName, recordOf, userTypeOid, type ValueType } from "../../types/index.js";
import type { DdlContext } from "../context.js";
import {
  dependentsOf,
  type Relabeling,
  recompiledTable,
  recompileViews,
  relabelMaterializedViews,
} from "../recompile.js";
import { storedTypeFor } from "../table/columns.js";
import { alterStorage } from "../table/storage.js";
import { columnName, storedType } from "../table/storage-sql.js";
import { putComposite, putDomain, recompiledDomain } from "./definitions.js";

export function requireFreeTypeName({ snapshot }: DdlContext, schema: string, name: string): void {
  const relation = snapshot.relation(schema, name);
  if (snapshot.type(schema, name) || (relation && relation.kind !== "sequence")) {
    throw new PgError(SqlState.duplicateObject, `type "${name}" already exists`);
  }
}

/** The type and those built on it, then all else that uses any of them. Each type comes after its parts. */
export function usersOf(context: DdlContext, oid: number): { types: number[]; others: SchemaObject[] } {
  const types = new Set<number>();
  const visit = (type: number): void => {
    types.delete(type);
    types.add(type);
    for (const user of dependentsOf(context, type)) if (isType(user)) visit(user.oid);
  };
  visit(oid);
  const users = [...types].flatMap((type) => dependentsOf(context, type));
  return { types: [...types], others: [...new Set(users.filter((user) => !isType(user)))] };
}

/** `change` puts the type's new definition. */
export async function replaceType(context: DdlContext, old: TypeDef, change: () => unknown, relabeling?: Relabeling) {
  const { types, others } = usersOf(context, old.oid);
  for (const object of [...types.flatMap((oid) => context.snapshot.objects.get(oid) ?? []), ...others])
    await context.lock(object);
  await change();
  const current = (type: ValueType) => currentType(context, type);
  for (const oid of types.slice(1)) {
    const user = context.snapshot.objects.get(oid);
    if (user?.kind === "domain")
      putDomain(context, await recompiledDomain(context, { ...user, base: current(user.base) }, relabeling));
    if (user?.kind !== "composite") continue;
    putComposite(context, {
      ...user,
      columns: user.columns.map((column) => ({ ...column, type: current(column.type) })),
    });
  }
  for (const user of others.filter((other) => other.kind === "routine")) {
    const parameters = user.parameters.map((parameter) => ({ ...parameter, type: current(parameter.type) }));
    context.put<RoutineDef>({ ...user, parameters, returns: current(user.returns) });
  }
  for (const table of others.filter((other) => other.kind === "table")) await retypeTable(context, table, relabeling);
  await recompileViews(context, [...types, ...others.map(({ oid }) => oid)], relabeling);
  if (relabeling) await relabelMaterializedViews(context, relabeling);
}

/** After a function or a type that a domain's expressions name has changed. */
export async function recompileDomains(context: DdlContext, oid: number): Promise<void> {
  for (const user of dependentsOf(context, oid)) {
    const domain = context.snapshot.objects.get(user.oid);
    if (domain?.kind !== "domain") continue;
    await replaceType(context, domain, async () => putDomain(context, await recompiledDomain(context, domain)));
  }
}

function currentType(context: DdlContext, held: ValueType): ValueType {
  const definition = context.snapshot.objects.get(held.domain?.oid ?? held.pg.oid);
  if (definition && isType(definition)) return definition.type;
  if (held.native) return held;
  if (held.fields) return recordOf(held.fields.map((field) => ({ ...field, type: currentType(context, field.type) })));
  return held.element && userTypeOid(held) ? arrayOf(currentType(context, held.element), held.dimensions) : held;
}

async function retypeTable(context: DdlContext, table: TableDef, relabeling: Relabeling | undefined) {
  const fill = new Map<number, string>();
  const columns = table.columns.map((before): ColumnDef => {
    const type = currentType(context, before.type);
    if (userTypeOid(type) === undefined) return before;
    const column = { ...before, type, storedType: storedTypeFor(context, table, type) };
    const sql = converted(columnName(column), before.type, column.type, relabeling);
    if ((relabeling && sql !== columnName(column)) || storedType(column) !== storedType(before))
      fill.set(column.number, `CAST(${sql} AS ${storedType(column)})`);
    return column;
  });
  const after = await recompiledTable(context, { ...table, columns }, () => true, relabeling);
  await alterStorage(context, table, after, fill);
}

/** SQL that DuckDB can cast to the new type: an enum goes by way of text, and a composite's fields by their names. */
function converted(sql: string, from: ValueType, to: ValueType, relabeling: Relabeling | undefined, depth = 0): string {
  if (from.duckdb === to.duckdb) return sql;
  if (from.element && to.element) {
    const [dimensions, item] = [from.dimensions ?? 1, `v${depth}`];
    const inner = (element: ValueType) => (dimensions > 1 ? arrayOf(element, dimensions - 1) : element);
    return `list_transform(${sql}, lambda ${item}: ${converted(item, inner(from.element), inner(to.element), relabeling, depth + 1)})`;
  }
  if (from.fields && to.fields) {
    const members = to.fields.map(({ name, type }, position) => {
      const index = from.fields?.findIndex((field) => field.name === name) ?? -1;
      const old = from.fields?.[index];
      const value = old
        ? converted(`struct_extract(${sql}, '${memberName(index)}')`, old.type, type, relabeling, depth)
        : "NULL";
      return `${memberName(position)} := ${value}`;
    });
    return `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${members.join(", ")}) END`;
  }
  const text = `CAST(${sql} AS VARCHAR)`;
  return relabeling ? `if(${text} = ${quoteText(relabeling.from)}, ${quoteText(relabeling.to)}, ${text})` : text;
}
