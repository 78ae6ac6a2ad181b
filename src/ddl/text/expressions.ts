import type { Node } from "@pgsql/types";
import { expressionText } from "../../catalog/definitions/deparse/index.js";
import type { ColumnDef, Expression, NameRef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import {
  type CompiledExpression,
  compileExpression,
  findAll,
  parseExpression,
  type Rule,
  rewrite,
} from "../../sql/index.js";
import { lastName } from "../../sql/tree/nodes.js";
import { T, type ValueType } from "../../types/index.js";
import type { DdlContext } from "../context.js";
import { type Columned, findColumn } from "../lookup.js";
import { deparse, requirePrintable } from "./deparse.js";
import { changesOverTime } from "./immutability.js";
import { Names, render, stringNode } from "./sql-text.js";

/** Where in a table's definition an expression stands. */
export type Place =
  | { readonly kind: "default" | "generated"; readonly column: ColumnDef }
  | { readonly kind: "check" | "indexKey" | "indexPredicate" };

/** What errors call each place, and what they say of a function whose result can change. */
const PLACES: Readonly<Record<Place["kind"], { readonly name: string; readonly mutable?: string }>> = {
  default: { name: "DEFAULT expression" },
  generated: { name: "column generation expression", mutable: "generation expression is not immutable" },
  check: { name: "check constraint" },
  indexKey: { name: "index expression", mutable: "functions in index expression must be marked IMMUTABLE" },
  indexPredicate: { name: "index predicate", mutable: "functions in index predicate must be marked IMMUTABLE" },
};

type TypedExpression = readonly [Expression, ValueType];

/** Compiles an expression of a table, and gives it the forms in which it is stored and shown. */
export async function defineExpression(
  context: DdlContext,
  table: Columned,
  node: Node,
  place: Place,
): Promise<TypedExpression> {
  const compiled = await compileAt(context, table, node, place);
  const { environment, snapshot } = context;
  const { mutable } = PLACES[place.kind];
  if (mutable && (compiled.volatile || changesOverTime(node, compiled, snapshot))) {
    throw new PgError(SqlState.invalidObjectDefinition, mutable);
  }
  requirePrintable(node);
  const names = new Names(snapshot, environment, compiled.dependencies);
  const columnRule: Rule = {
    ColumnRef({ fields }) {
      const column = findColumn(table, lastName(fields));
      return (
        column && { ColumnRef: { fields: [stringNode(names.standIn({ kind: "column", number: column.number }))] } }
      );
    },
  };
  const source = deparse(rewrite(node, [columnRule, names.rule]));
  const columns = table.columns.map(({ name, type, number }) => ({
    name,
    type,
    text: () => names.standIn({ kind: "column", number }),
  }));
  const target = "column" in place ? place.column.type : undefined;
  const definition = { environment, spell: (name: NameRef) => names.standIn(name) };
  const printed = expressionText(definition, node, { table: table.name, columns, target });
  const expression: Expression = {
    text: names.text(printed?.plain ?? source),
    pretty: names.text(printed?.pretty ?? source),
    source: names.text(source),
    sql: compiled.sql,
    columns: compiled.columnNumbers.toSorted((a, b) => a - b),
    dependencies: names.dependencies,
  };
  return [expression, compiled.type];
}

/** The same expression, after a change to a name or a type that it depends on. */
export async function redefineExpression(context: DdlContext, table: Columned, old: Expression, place: Place) {
  if (!old.source) return old;
  const node = parseExpression(render(old.source, context.snapshot, table));
  try {
    return (await defineExpression(context, table, node, place))[0];
  } catch (error) {
    throw withoutLocation(error);
  }
}

/** For an error in stored text, whose locations mean nothing in the client's. */
export function withoutLocation(error: unknown): unknown {
  return error instanceof PgError
    ? new PgError(error.code, error.message, { ...error.fields, location: undefined })
    : error;
}

function compileAt(context: DdlContext, table: Columned, node: Node, place: Place): Promise<CompiledExpression> {
  for (const { fields, location } of findAll(node, "SubLink").length > 0 ? [] : findAll(node, "ColumnRef")) {
    const name = lastName(fields);
    if (place.kind === "default") {
      throw new PgError(SqlState.featureNotSupported, "cannot use column reference in DEFAULT expression", {
        location,
      });
    }
    if (place.kind === "generated" && findColumn(table, name)?.generated) {
      const message = `cannot use generated column "${name}" in column generation expression`;
      const detail = "A generated column cannot reference another generated column.";
      throw new PgError(SqlState.invalidObjectDefinition, message, { detail, location });
    }
    if (name === "" || (name === table.name && !findColumn(table, name))) {
      const message = `cannot use whole-row variable in ${PLACES[place.kind].name}`;
      throw new PgError(SqlState.featureNotSupported, message, { location });
    }
  }
  return compileExpression(node, {
    environment: context.environment,
    columns: table.columns,
    table: table.name,
    place: PLACES[place.kind].name,
    ...("column" in place
      ? { target: place.column.type, column: place.column.name }
      : place.kind !== "indexKey" && { target: T.bool }),
  });
}
