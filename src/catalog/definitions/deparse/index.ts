/**
 * Queries and expressions as PostgreSQL prints them back, with the casts and qualifiers that its parse analysis adds.
 * Tools parse this text, and migration tools compare it with what they expect.
 */

import type { Node } from "@pgsql/types";
import { PgError } from "../../../errors.js";
import { DuckDbSyntax } from "../../../sql/duckdb-syntax.js";
import { required, unwrap } from "../../../sql/tree/nodes.js";
import type { Field, ValueType } from "../../../types/index.js";
import { cast, settle } from "./casts.js";
import { type Context, type Definition, Level } from "./context.js";
import { expressionTerm } from "./expressions.js";
import { type Doc, type Style, toText } from "./layout.js";
import { wholeQuery } from "./query.js";
import type { Item } from "./ranges.js";
import { atom, quiet } from "./term.js";

export type { Style };

function rootContext(definition: Definition, items: readonly Item[] = []): Context {
  return {
    ...definition,
    level: new Level({}),
    items,
    commonTables: new Map(),
    term(node) {
      return expressionTerm(this, node);
    },
    query(select, keepUnknown = false) {
      return wholeQuery(this, select, keepUnknown);
    },
  };
}

/** Undefined for SQL that PostgreSQL would not have taken, such as a call of one of DuckDB's functions. */
function ifPrintable<Result>(print: () => Result): Result | undefined {
  try {
    return print();
  } catch (error) {
    if (error instanceof PgError || error instanceof DuckDbSyntax) return undefined;
    throw error;
  }
}

/** `columns` are the view's names for the outputs. */
export function queryText(
  definition: Definition,
  query: Node,
  columns: readonly string[],
  style: Style,
): string | undefined {
  return ifPrintable(() => {
    const { doc } = rootContext(definition).query(required(unwrap(query, "SelectStmt")));
    // A view is a rule, which has these two tables of its own.
    const reserve: Doc = (page) => {
      page.tableNames = ["old", "new"];
    };
    return toText([reserve, doc(columns)], style);
  });
}

interface ExpressionPlace {
  /** The name that may qualify the columns. */
  readonly table: string;
  readonly columns: readonly (Field & { readonly text: () => string })[];
  /** The type of what takes the value. The cast to it is not shown. */
  readonly target?: ValueType;
}

export function expressionText(definition: Definition, node: Node, { table, columns, target }: ExpressionPlace) {
  const named = columns.map(({ name, type, text }) => ({
    name,
    term: atom(type, (page) => page.write(text()), { kind: "column", name: text }),
  }));
  return ifPrintable(() => {
    const term = rootContext(definition, [{ name: table, columns: named }]).term(node);
    const doc = quiet(target ? cast(definition, term, target, true) : settle(definition, term));
    return { plain: toText(doc, { pretty: false, wrap: 0 }), pretty: toText(doc, { pretty: true, wrap: 0 }) };
  });
}
