/** The unique keys that an ON CONFLICT clause is about. */

import type { InferClause, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { settle } from "../resolve/coerce.js";
import { resolveBoolean } from "../resolve/conditionals.js";
import type { Scope } from "../resolve/scope.js";
import { storedName, tableSource } from "../resolve/source.js";
import { storedExpression } from "../rules/index.js";
import type { ComputedKey, Key, KeyExpression, Relation } from "../schema.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findTargetColumn } from "./assignments.js";
import type { WriteTarget } from "./change.js";

export interface Arbiter {
  /** SQL over the table's unqualified columns. Two rows conflict when all parts are equal. */
  readonly parts: readonly string[];
  /** The parts are columns. */
  readonly plain: boolean;
}

function columnKey(relation: Relation, { columns, nullsNotDistinct }: Key): ComputedKey {
  const expressions = columns.map((name) => ({ sql: storedName(findTargetColumn(relation, { name })) }));
  return { expressions, nullsNotDistinct };
}

function toArbiter(key: ComputedKey, { computedKeys = [] }: Relation): Arbiter {
  const { predicate, nullsNotDistinct } = key;
  // In a struct, NULL equals NULL.
  const expressions = key.expressions.map(({ sql }) => (nullsNotDistinct ? `struct_pack(v := ${sql})` : sql));
  // A row outside a partial index gets a NULL key.
  const parts = predicate ? expressions.map((part) => `(CASE WHEN ${predicate.sql} THEN ${part} END)`) : expressions;
  return { parts, plain: !nullsNotDistinct && !computedKeys.includes(key) };
}

export function arbiters(
  outer: Scope,
  { relation, present, column }: WriteTarget,
  infer: InferClause | undefined,
): Arbiter[] {
  const all = [...relation.keys.map((key) => columnKey(relation, key)), ...(relation.computedKeys ?? [])];
  if (!infer) return all.map((key) => toArbiter(key, relation));
  if (infer.conname !== undefined) {
    const key = relation.keys.find(({ name }) => name === infer.conname);
    if (key) return [toArbiter(columnKey(relation, key), relation)];
    throw new PgError(
      SqlState.undefinedObject,
      `constraint "${infer.conname}" for table "${relation.name}" does not exist`,
    );
  }

  const sources = [present(tableSource(relation, undefined)).source];
  const scope = outer.with({ sources, clause: { name: "index expressions", noSubqueries: "index expression" } });
  const wanted = unwrapAll(infer.indexElems, "IndexElem").map(({ name, expr }) =>
    name === undefined
      ? settle(scope, scope.expression(required(expr))).sql
      : storedName(column({ name, location: infer.location })),
  );
  const given = conjuncts(infer.whereClause).map((node) => resolveBoolean(scope, node, "WHERE").sql);
  const table = scope.with({ sources: [tableSource(relation, undefined)] });
  // Another release may have compiled the index's text to other SQL than this one does.
  for (const sqlOf of [({ sql }: KeyExpression) => sql, (part: KeyExpression) => compiledNow(table, part)]) {
    const matching = all.filter(({ expressions, predicate }) => {
      const parts = expressions.map(sqlOf);
      const sameParts = parts.every((part) => wanted.includes(part)) && wanted.every((part) => parts.includes(part));
      return sameParts && (predicate === undefined || given.includes(sqlOf(predicate)));
    });
    if (matching.length > 0) return matching.map((key) => toArbiter(key, relation));
  }
  throw new PgError(
    SqlState.invalidColumnReference,
    "there is no unique or exclusion constraint matching the ON CONFLICT specification",
  );
}

function compiledNow(scope: Scope, { sql, source }: KeyExpression): string {
  return source === undefined ? sql : settle(scope, scope.expression(storedExpression(source))).sql;
}

/** The condition, and each part of it that must hold if it does. */
function conjuncts(node: Node | undefined): Node[] {
  const logic = unwrap(node, "BoolExpr");
  return node ? [node, ...(logic?.boolop === "AND_EXPR" ? (logic.args ?? []) : [])] : [];
}
