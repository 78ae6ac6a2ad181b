import type { Node, ObjectType } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { required } from "../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "./context.js";
import { describeItem, type Item } from "./dependents.js";
import { dropItems } from "./drop.js";
import {
  constraintOf,
  findTarget,
  lacksSchema,
  missingSchema,
  nameOfParts,
  notA,
  type RelationWord,
  withArticle,
  wordFor,
} from "./lookup.js";
import { findObject, type Lookup, partsOf, RELATION_WORDS, tagFor } from "./objects.js";
import { identityColumnOf } from "./sequences.js";

async function relationItem(context: DdlContext, word: RelationWord, node: Node): Promise<Lookup<Item>> {
  const name = nameOfParts(partsOf(node));
  const target = await findTarget(context, name);
  if (!target) {
    if (lacksSchema(context, name)) return missingSchema(name.schema ?? "");
    return new PgError(
      word === "index" ? SqlState.undefinedObject : SqlState.undefinedTable,
      `${word} "${name.name}" does not exist`,
    );
  }
  const actual = wordFor(target);
  if (actual !== word) throw notA(target, word, `Use DROP ${actual.toUpperCase()} to remove ${withArticle(actual)}.`);
  const item: Item = target.kind === "index" ? target : { kind: "object", object: target };
  const owner = holderOf(context, item);
  if (!owner) return item;
  const [part, whole] = [describeItem(context, item), describeItem(context, owner)];
  throw new PgError(SqlState.dependentObjectsStillExist, `cannot drop ${part} because ${whole} requires it`, {
    hint: `You can drop ${whole} instead.`,
  });
}

/** The constraint of an index, or the column of an identity sequence. */
function holderOf(context: DdlContext, item: Item): Item | undefined {
  if (item.kind === "index") {
    const constraint = constraintOf(item.table, item.index);
    return constraint && { kind: "constraint", table: item.table, constraint };
  }
  if (item.kind !== "object" || item.object.kind !== "sequence") return undefined;
  const column = identityColumnOf(context, item.object);
  return column && { kind: "column", table: context.table(required(item.object.ownedBy).table), column };
}

async function findItem(context: DdlContext, type: ObjectType, node: Node): Promise<Lookup<Item>> {
  const word = RELATION_WORDS[type];
  if (word) return relationItem(context, word, node);
  const object = await findObject(context, type, node);
  return object instanceof PgError ? object : { kind: "object", object };
}

export const dropHandlers: Handlers = {
  async DropStmt(context, { objects = [], removeType, behavior, missing_ok }) {
    const items: Item[] = [];
    for (const node of objects) {
      const item = await findItem(context, required(removeType), node);
      if (!(item instanceof PgError)) items.push(item);
      else
        context.skipOrThrow(
          missing_ok,
          item,
          item.message.replace(/^could not find a function named "(.*)"$/s, "function $1() does not exist"),
        );
    }
    await dropItems(context, items, behavior === "DROP_CASCADE");
    return tagFor("DROP", removeType);
  },
};
