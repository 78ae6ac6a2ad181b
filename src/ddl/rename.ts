/** RENAME and SET SCHEMA. */

import type { RenameStmt } from "@pgsql/types";
import {
  type Expression,
  PUBLIC_SCHEMA_OID,
  type RelationDef,
  type SchemaDef,
  type SchemaObject,
  type TableDef,
  TEMP_SCHEMA,
  type TypeDef,
  type ViewDef,
} from "../catalog/model.js";
import { isType, storedName } from "../catalog/store/index.js";
import { tokenize } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";
import { type DdlContext, type Handlers, unsupported } from "./context.js";
import { dropObject } from "./drop-object.js";
import { followRename } from "./following.js";
import {
  claimName,
  constraintOf,
  creationSchema,
  duplicateRelation,
  findColumn,
  type IndexTarget,
  indexOf,
  nameOfParts,
  nameOfRange,
  notA,
  optionalTarget,
  storedNameFor,
  type Target,
  targetIn,
  wordFor,
} from "./lookup.js";
import {
  findComposite,
  findDomain,
  findObject,
  findSchema,
  found,
  partsOf,
  RELATION_WORDS,
  tagFor,
} from "./objects.js";
import { dependentsOf, readersOf, recompiledTable, recompileView, recompileViews, reviseReaders } from "./recompile.js";
import { requireFreeSignature } from "./routines.js";
import { createSchema } from "./schemas.js";
import { nativeSequence } from "./session-sequences.js";
import { replaceConstraint } from "./table/alter-table.js";
import { checkColumnName, storedColumnName, withColumn } from "./table/columns.js";
import { duplicateConstraint } from "./table/constraints.js";
import { alterStorage } from "./table/storage.js";
import { columnName } from "./table/storage-sql.js";
import { followColumnRename } from "./text/revisions.js";
import { changeAttribute, changeComposite } from "./types/composites.js";
import { changeDomain, changeDomainCheck } from "./types/domains.js";
import { changeEnum } from "./types/enums.js";
import { recompileDomains, requireFreeTypeName } from "./types/replace.js";
import { storeView } from "./views.js";

async function moveRelation(context: DdlContext, relation: RelationDef, schema: string, name: string): Promise<void> {
  const { oid } = relation;
  if (schema !== relation.schema && targetIn(context, schema, name)) {
    throw new PgError(SqlState.duplicateTable, `relation "${name}" already exists in schema "${schema}"`);
  }
  // A native relation answers to its name in any case.
  if (name === relation.name || context.snapshot.relation(schema, name)?.oid !== oid) claimName(context, schema, name);
  if (relation.kind === "sequence") {
    if (relation.native) throw nativeSequence("renaming", relation);
    context.put({ ...relation, schema, name });
    return;
  }
  const place = { schema, name, storedName: storedNameFor(context, schema, name, oid) };
  if (relation.kind === "view") await moveView(context, relation, { ...relation, ...place });
  else await moveTable(context, relation, { ...relation, ...place });
  await followRename(context, oid);
}

async function moveTable(context: DdlContext, before: TableDef, after: TableDef): Promise<void> {
  const moved = after.schema !== before.schema;
  const taken = moved && before.indexes.find(({ name }) => targetIn(context, after.schema, name));
  if (taken)
    throw new PgError(SqlState.duplicateTable, `relation "${taken.name}" already exists in schema "${after.schema}"`);
  await alterStorage(context, before, after);
  for (const owned of moved ? dependentsOf(context, before.oid) : []) {
    if (owned.kind === "sequence") await moveRelation(context, owned, after.schema, owned.name);
  }
}

async function moveView(context: DdlContext, before: ViewDef, after: ViewDef): Promise<void> {
  if (before.schema === after.schema) {
    await context.run(`ALTER VIEW ${context.snapshot.sqlName(before)} RENAME TO ${quoteName(storedName(after))}`);
    context.put(after);
    return;
  }
  await dropObject(context, before);
  await restoreView(context, after);
}

async function restoreView(context: DdlContext, view: ViewDef): Promise<void> {
  if (view.native) await storeView(context, view, view.query.text.join(""));
  else await recompileView(context, view);
}

function renameIndex(context: DdlContext, { table, index }: IndexTarget, name: string): void {
  if (targetIn(context, table.schema, name)) throw duplicateRelation(name);
  const key = constraintOf(table, index);
  if (key && table.constraints.some((constraint) => constraint.name === name)) throw duplicateConstraint(table, name);
  const indexes = table.indexes.map((each) => (each === index ? { ...index, name } : each));
  context.put({ ...(key ? replaceConstraint(table, { ...key, name }) : table), indexes });
}

function renameConstraint(context: DdlContext, table: Target, from: string, name: string): void {
  const constraint = table.kind === "table" ? table.constraints.find((each) => each.name === from) : undefined;
  if (table.kind !== "table" || !constraint) {
    throw new PgError(SqlState.undefinedObject, `constraint "${from}" for table "${table.name}" does not exist`);
  }
  const index = indexOf(table, constraint);
  if (index) renameIndex(context, { kind: "index", name: from, table, index }, name);
  else if (table.constraints.some((each) => each.name === name)) throw duplicateConstraint(table, name);
  else context.put(replaceConstraint(table, { ...constraint, name }));
}

async function renameColumn(context: DdlContext, relation: Target, from: string, name: string): Promise<void> {
  if (relation.kind !== "table" && relation.kind !== "view") {
    throw new PgError(SqlState.wrongObjectType, `cannot rename columns of relation "${relation.name}"`);
  }
  const old = findColumn(relation, from);
  if (!old) throw new PgError(SqlState.undefinedColumn, `column "${from}" does not exist`);
  checkColumnName(relation, name, true);
  const { oid } = relation;
  const unaware = readersOf(context, oid).filter(({ query }) => old.number > (query?.lastColumns?.[oid] ?? old.number));
  reviseReaders(context, oid, (node, ranges) => followColumnRename(node, ranges, oid, old.name, name), unaware);
  const column = { ...old, name, storedName: storedColumnName(relation.columns, name, old.number) };
  if (relation.kind === "view") {
    await restoreView(context, {
      ...relation,
      columns: relation.columns.map((each) => (each === old ? column : each)),
    });
  } else {
    const renamed = withNativeSql(withColumn(relation, column), old.number, storedName(old), columnName(column));
    await alterStorage(
      context,
      relation,
      await recompiledTable(context, renamed, ({ columns }) => columns.includes(old.number)),
    );
  }
  await recompileViews(context, [oid]);
}

/** An expression in DuckDB's SQL has no source to compile again, so the name is replaced in it. */
function withNativeSql(table: TableDef, number: number, from: string, to: string): TableDef {
  const follow = <Old extends Expression | undefined>(old: Old): Old => {
    if (!old || old.source || !old.columns.includes(number)) return old;
    const named = tokenize(old.sql).filter(({ key }) => key === from.toLowerCase());
    const sql = named.reduceRight((text, { start, end }) => text.slice(0, start) + to + text.slice(end), old.sql);
    return { ...old, sql, text: [sql], pretty: [sql] };
  };
  return {
    ...table,
    constraints: table.constraints.map((each) =>
      each.kind === "check" ? { ...each, expression: follow(each.expression) } : each,
    ),
    indexes: table.indexes.map((index) => ({
      ...index,
      keys: index.keys.map((key) => ({ ...key, expression: follow(key.expression) })),
    })),
  };
}

async function moveObject(context: DdlContext, object: Exclude<SchemaObject, SchemaDef>, schema: string, name: string) {
  await context.lock(object);
  if (isType(object)) return moveType(context, object, schema, name);
  if (object.kind !== "routine") return moveRelation(context, object, schema, name);
  if (object.native) throw unsupported("renaming a DuckDB macro is", "Drop the macro and create it again.");
  const moved = { ...object, schema, name };
  requireFreeSignature(context, moved);
  context.put(moved);
  await recompileDomains(context, moved.oid);
}

function moveType(context: DdlContext, type: TypeDef, schema: string, name: string): Promise<void> {
  requireFreeTypeName(context, schema, name);
  switch (type.kind) {
    case "enum":
      return changeEnum(context, type, { ...type, schema, name });
    case "domain":
      return changeDomain(context, type, { ...type, schema, name });
    case "composite":
      return changeComposite(context, type, { ...type, schema, name });
  }
}

/** DuckDB cannot rename a schema, so everything moves to a new one, which then takes the old one's OID. */
async function renameSchema(context: DdlContext, schema: SchemaDef, name: string): Promise<void> {
  await context.lock(schema);
  const created = await createSchema(context, name);
  const members = [...context.snapshot.objects.values()].filter(
    (object) => object.kind !== "schema" && object.schema === schema.name,
  );
  for (const { oid } of members) {
    const member = context.snapshot.objects.get(oid);
    if (!member || member.kind === "schema" || (member.kind === "sequence" && member.ownedBy)) continue;
    await moveObject(context, member, name, member.name);
  }
  await dropObject(context, schema);
  if ([schema.oid, created.oid].includes(PUBLIC_SCHEMA_OID)) return;
  context.remove(created.oid);
  context.put({ ...schema, name });
}

async function renameInRelation(context: DdlContext, statement: RenameStmt): Promise<void> {
  const { renameType = "OBJECT_TABLE", subname = "", newname = "" } = statement;
  const target = await optionalTarget(context, statement.relation, statement.missing_ok);
  if (!target) return;
  const word = RELATION_WORDS[renameType];
  // ALTER TABLE and ALTER INDEX rename any relation.
  if (word && word !== "table" && word !== "index" && word !== wordFor(target)) throw notA(target, word);
  await context.lock(target.kind === "index" ? target.table : target);
  if (renameType === "OBJECT_COLUMN") await renameColumn(context, target, subname, newname);
  else if (renameType === "OBJECT_TABCONSTRAINT") renameConstraint(context, target, subname, newname);
  else if (!word) found(await findObject(context, renameType, { String: { sval: subname || target.name } }));
  else if (target.kind === "index") renameIndex(context, target, newname);
  else await moveRelation(context, target, target.schema, newname);
}

export const renameHandlers: Handlers = {
  async RenameStmt(context, statement) {
    const { renameType, relationType, subname = "", newname = "" } = statement;
    if (renameType === "OBJECT_ATTRIBUTE") {
      await changeAttribute(context, await findComposite(context, nameOfRange(statement.relation)), subname, {
        name: newname,
      });
      return "ALTER TYPE";
    }
    if (renameType === "OBJECT_DOMCONSTRAINT") {
      const domain = found(await findDomain(context, nameOfParts(partsOf(statement.object))));
      await changeDomainCheck(context, domain, subname, { name: newname });
      return "ALTER DOMAIN";
    }
    if (statement.relation) {
      await renameInRelation(context, statement);
    } else if (renameType === "OBJECT_SCHEMA") {
      await renameSchema(context, found(findSchema(context, subname)), newname);
    } else if (renameType === "OBJECT_DATABASE" || renameType === "OBJECT_ROLE") {
      throw unsupported(
        `${tagFor("ALTER", renameType)} is`,
        "Users and databases are set in the server's configuration.",
      );
    } else {
      const object = found(await findObject(context, renameType, statement.object));
      if (object.kind !== "schema") await moveObject(context, object, object.schema, newname);
    }
    if (renameType === "OBJECT_TABCONSTRAINT") return "ALTER TABLE";
    return tagFor("ALTER", renameType === "OBJECT_COLUMN" ? relationType : renameType);
  },

  async AlterObjectSchemaStmt(context, { objectType, relation, object: node, newschema, missing_ok }) {
    const tag = tagFor("ALTER", objectType);
    const object = relation
      ? await optionalTarget(context, relation, missing_ok)
      : found(await findObject(context, objectType, node));
    if (!object || object.kind === "schema") return tag;
    if (object.kind === "index")
      throw new PgError(SqlState.wrongObjectType, `cannot change schema of index "${object.name}"`);
    const schema = await creationSchema(context, { schema: newschema, name: object.name });
    if ([schema, object.schema].includes(TEMP_SCHEMA)) {
      throw new PgError(SqlState.featureNotSupported, "cannot move objects into or out of temporary schemas");
    }
    if (object.kind === "sequence" && object.ownedBy) {
      throw new PgError(SqlState.featureNotSupported, "cannot move an owned sequence into another schema", {
        detail: `Sequence "${object.name}" is linked to table "${context.table(object.ownedBy.table).name}".`,
      });
    }
    if (schema !== object.schema) await moveObject(context, object, schema, object.name);
    return tag;
  },
};
