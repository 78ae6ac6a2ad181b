import type { CommentStmt } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { items } from "../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "./context.js";
import { getColumn, getTarget, nameOfParts, notA, search, type Target, wordFor } from "./lookup.js";
import { findDomain, findObject, found, objectWord, partsOf, RELATION_WORDS } from "./objects.js";
import { replaceConstraint } from "./table/alter-table.js";
import { columnName, commentSql } from "./table/storage-sql.js";
import { changeAttribute } from "./types/composites.js";
import { changeDomainCheck } from "./types/domains.js";

async function lockedTarget(context: DdlContext, parts: readonly string[]): Promise<Target> {
  const target = await getTarget(context, nameOfParts(parts));
  await context.lock(target.kind === "index" ? target.table : target, "ShareUpdateExclusive");
  return target;
}

async function commentOnRelation(context: DdlContext, target: Target, comment: string | undefined): Promise<void> {
  if (target.kind === "index") {
    const { table, index } = target;
    context.put({ ...table, indexes: table.indexes.map((each) => (each === index ? { ...index, comment } : each)) });
    return;
  }
  if (target.kind !== "sequence") await context.run(commentSql(target.kind, context.snapshot.sqlName(target), comment));
  context.put({ ...target, comment });
}

async function commentOnColumn(context: DdlContext, parts: readonly string[], comment: string | undefined) {
  if (parts.length < 2) throw new PgError(SqlState.syntaxError, "column name must be qualified");
  const owner = nameOfParts(parts.slice(0, -1));
  const type = search(context, owner, (schema) => context.snapshot.type(schema, owner.name));
  if (type?.kind === "composite") return changeAttribute(context, type, parts.at(-1) ?? "", { comment });
  const relation = await lockedTarget(context, parts.slice(0, -1));
  if (relation.kind !== "table" && relation.kind !== "view") {
    throw new PgError(SqlState.wrongObjectType, `cannot set comment on relation "${relation.name}"`);
  }
  const column = getColumn(relation, parts.at(-1) ?? "");
  if (relation.kind === "table") {
    await context.run(commentSql("COLUMN", `${context.snapshot.sqlName(relation)}.${columnName(column)}`, comment));
  }
  context.put({
    ...relation,
    columns: relation.columns.map((each) => (each === column ? { ...column, comment } : each)),
  });
}

async function commentOnConstraint(context: DdlContext, parts: readonly string[], comment: string | undefined) {
  const table = await lockedTarget(context, parts.slice(0, -1));
  const name = parts.at(-1);
  const constraint = table.kind === "table" ? table.constraints.find((each) => each.name === name) : undefined;
  if (table.kind !== "table" || !constraint) {
    throw new PgError(SqlState.undefinedObject, `constraint "${name}" for table "${table.name}" does not exist`);
  }
  context.put(replaceConstraint(table, { ...constraint, comment }));
}

async function commentOn(context: DdlContext, { objtype = "OBJECT_TABLE", object, comment: text }: CommentStmt) {
  const comment = text || undefined;
  const parts = partsOf(object);
  const word = RELATION_WORDS[objtype];
  if (word) {
    const target = await lockedTarget(context, parts);
    if (wordFor(target) !== word) throw notA(target, word);
    return commentOnRelation(context, target, comment);
  }
  switch (objtype) {
    case "OBJECT_COLUMN":
      return commentOnColumn(context, parts, comment);
    case "OBJECT_TABCONSTRAINT":
      return commentOnConstraint(context, parts, comment);
    case "OBJECT_DOMCONSTRAINT": {
      const domain = found(await findDomain(context, nameOfParts(partsOf(items(object)[0]))));
      return changeDomainCheck(context, domain, parts.at(-1) ?? "", { comment });
    }
    case "OBJECT_DATABASE":
    case "OBJECT_ROLE":
    case "OBJECT_EXTENSION":
      return context.warn(`the comment on ${objectWord(objtype)} "${parts.join()}" is not stored`);
    default: {
      const other = found(await findObject(context, objtype, object));
      await context.lock(other, "ShareUpdateExclusive");
      context.put({ ...other, comment });
    }
  }
}

export const commentHandlers: Handlers = {
  async CommentStmt(context, statement) {
    await commentOn(context, statement);
    return "COMMENT";
  },
};
