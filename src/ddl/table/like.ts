/** CREATE TABLE … (LIKE source INCLUDING …). */

import type { TableLikeClause } from "@pgsql/types";
import type { ColumnDef, Expression, IndexDef, SqlText, TableDef, ViewDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import type { DdlContext } from "../context.js";
import { constraintOf, getTarget, nameOfRange } from "../lookup.js";
import { createOwnedSequence } from "../sequences.js";
import { type Place, redefineExpression } from "../text/expressions.js";
import { appendColumn, withColumn } from "./columns.js";
import { withConstraint, withKey } from "./constraints.js";
import { chooseIndexName, withIndex } from "./indexes.js";

/** The bits of TableLikeOption in parsenodes.h. */
const INCLUDING = { comments: 1, constraints: 4, defaults: 8, generated: 16, identity: 32, indexes: 64 } as const;

export interface Likeness {
  readonly source: TableDef | ViewDef;
  includes(what: keyof typeof INCLUDING): boolean;
  /** The number in the new table of one of the source's columns. */
  renumber(number: number): number;
}

export async function copyColumns(context: DdlContext, into: TableDef, { relation, options = 0 }: TableLikeClause) {
  const source = await getTarget(context, nameOfRange(relation));
  if (source.kind !== "table" && source.kind !== "view") {
    throw new PgError(SqlState.wrongObjectType, `relation "${source.name}" is invalid in LIKE clause`, {
      location: relation?.location,
    });
  }
  const likeness: Likeness = {
    source,
    includes: (what) => (options & INCLUDING[what]) !== 0,
    renumber: (number) => number && into.lastColumnNumber + 1 + source.columns.findIndex((c) => c.number === number),
  };
  let table = into;
  for (const { name, type, notNull, collation, storedCollation, comment, generated } of source.columns) {
    table = appendColumn(context, table, {
      name,
      type,
      notNull,
      collation,
      storedCollation,
      comment: likeness.includes("comments") ? comment : undefined,
      generated: likeness.includes("generated") ? generated : undefined,
    });
  }
  return { table, likeness };
}

/** Defaults, identities, checks and indexes, once the new table has all its columns. */
export async function copyRest(context: DdlContext, into: TableDef, likeness: Likeness): Promise<TableDef> {
  const { source } = likeness;
  let table = into;
  if (source.kind === "view") return table;
  for (const column of source.columns) table = await copyValue(context, table, column, likeness);
  for (const check of likeness.includes("constraints") ? source.constraints : []) {
    if (check.kind !== "check") continue;
    const expression = await copyExpression(context, table, check.expression, { kind: "check" }, likeness);
    const comment = likeness.includes("comments") ? check.comment : undefined;
    const copy = { ...check, oid: context.newOid(), columns: expression.columns, expression, comment };
    table = withConstraint(context, table, { ...copy, notValid: undefined, inEngine: undefined });
  }
  for (const index of likeness.includes("indexes") ? source.indexes : []) {
    const key = constraintOf(source, index);
    const label = key === undefined ? "idx" : key.kind === "primaryKey" ? "pkey" : "key";
    const copy = await copyIndex(context, table, index, label, likeness);
    table = withIndex(context, table, copy);
    if (key) table = withKey(context, table, copy, key.kind === "primaryKey");
  }
  return table;
}

async function copyValue(context: DdlContext, table: TableDef, original: ColumnDef, likeness: Likeness) {
  const column = table.columns.find(({ number }) => number === likeness.renumber(original.number));
  if (!column) return table;
  const sequence = context.snapshot.objects.get(original.identity?.sequence ?? 0);
  if (original.identity && sequence?.kind === "sequence" && likeness.includes("identity")) {
    const { start, increment, min, max, cache, cycle } = sequence;
    const created = createOwnedSequence(context, table, column, []);
    context.put({
      ...created,
      start,
      increment,
      min,
      max,
      cache,
      cycle,
      origin: { lastValue: start, isCalled: false },
    });
    return withColumn(table, { ...column, identity: { ...original.identity, sequence: created.oid } });
  }
  if (!original.default || !likeness.includes(original.generated ? "generated" : "defaults")) return table;
  const place = { kind: original.generated ? "generated" : "default", column } as const;
  const expression = await copyExpression(context, table, original.default, place, likeness);
  return withColumn(table, { ...column, default: { ...expression, oid: context.newOid() } });
}

async function copyIndex(context: DdlContext, table: TableDef, index: IndexDef, label: string, likeness: Likeness) {
  const keys = [];
  for (const key of index.keys) {
    const expression =
      key.expression && (await copyExpression(context, table, key.expression, { kind: "indexKey" }, likeness));
    keys.push({ ...key, column: likeness.renumber(key.column), expression });
  }
  const copy: IndexDef = {
    ...index,
    oid: context.newOid(),
    name: chooseIndexName(context, table, label === "pkey" ? [] : keys.map(({ name }) => name), label),
    keys,
    include: index.include.map(likeness.renumber),
    predicate:
      index.predicate && (await copyExpression(context, table, index.predicate, { kind: "indexPredicate" }, likeness)),
    storedName: undefined,
    comment: likeness.includes("comments") ? index.comment : undefined,
  };
  return copy;
}

function copyExpression(context: DdlContext, table: TableDef, old: Expression, place: Place, { renumber }: Likeness) {
  const source: SqlText | undefined = old.source?.map((part) =>
    typeof part === "object" && part.kind === "column" ? { ...part, number: renumber(part.number) } : part,
  );
  return redefineExpression(context, table, { ...old, source, columns: old.columns.map(renumber) }, place);
}
