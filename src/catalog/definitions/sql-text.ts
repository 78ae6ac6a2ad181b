import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { columnAt, entryOf } from "../members.js";
import type { Expression, NameRef, RelationDef, SqlText } from "../model.js";
import { aliasText } from "../names/aliases.js";
import { identifier } from "../names/identifiers.js";
import { findProc, procName } from "../names/objects.js";
import type { Scope } from "../scope.js";

/** `relation` is the table whose columns the text names. */
export function printSql(scope: Scope, text: SqlText, relation?: RelationDef): string {
  return text.map((part) => (typeof part === "string" ? part : printName(scope, part, relation))).join("");
}

function printName(scope: Scope, name: NameRef, relation: RelationDef | undefined): string {
  switch (name.kind) {
    case "column":
      return columnName(relation, name.number);
    case "relation":
      return aliasText(scope, "regclass", name.oid);
    case "regclass":
      return quoteText(aliasText(scope, "regclass", name.oid));
    case "type":
      return aliasText(scope, "regtype", name.oid);
    case "routine": {
      const proc = findProc(scope.snapshot, name.oid);
      return proc ? procName(scope, proc) : String(name.oid);
    }
  }
}

export function columnName(relation: RelationDef | undefined, number: number): string {
  return identifier((relation && columnAt(relation, number)?.name) ?? "?column?");
}

export function printExpression(scope: Scope, expression: Printable, pretty: boolean, relation?: RelationDef): string {
  return printSql(scope, pretty ? expression.pretty : expression.text, relation);
}

type Printable = Pick<Expression, "text" | "pretty">;

interface NodeTree {
  readonly relation: number;
  readonly expressions: readonly Printable[];
}

/** A value for a `pg_node_tree` column. As in PostgreSQL, only `pg_get_expr` is meant to read it. */
export function nodeTree(relation: number, expressions: readonly Printable[]): string {
  const tree: NodeTree = { relation, expressions: expressions.map(({ text, pretty }) => ({ text, pretty })) };
  return JSON.stringify(tree);
}

/** The defaults of a function's arguments are held as plain text, and come back as they are. */
export function printNodeTree(scope: Scope, tree: string, pretty: boolean): string {
  if (!tree.startsWith("{")) return tree;
  try {
    const { relation, expressions }: NodeTree = JSON.parse(tree);
    const table = entryOf(scope.snapshot, relation, "table", "view");
    return expressions.map((expression) => printExpression(scope, expression, pretty, table)).join(", ");
  } catch {
    throw new PgError(SqlState.invalidParameterValue, "input is not an expression from the catalog");
  }
}
