/** What the catalog says of views: their text, and whether they can be written to. */

import { updatableColumns } from "../../sql/dml/updatable.js";
import { parseStored } from "../../sql/parse/statements.js";
import type { Environment } from "../../sql/plan.js";
import { entryOf } from "../members.js";
import type { NameRef } from "../model.js";
import { aliasText } from "../names/aliases.js";
import { qualified } from "../names/objects.js";
import { scopeOf } from "../scope.js";
import { queryText, type Style } from "./deparse/index.js";
import { printSql } from "./sql-text.js";

/** A query that needs DuckDB, such as one that reads a file, is shown as it is stored. */
export function viewDefinition(environment: Environment, oid: number, style: Style): string | undefined {
  const scope = scopeOf(environment);
  const view = entryOf(scope.snapshot, oid, "view", "table");
  const stored = view?.query;
  if (!stored) return undefined;
  const asStored = () => ` ${printSql(scope, stored.text).trim()};`;
  if (view.native) return asStored();
  const query = parseStored(printSql({ ...scope, searchPath: [] }, stored.text));
  const spell = (name: NameRef) => printSql(scope, [name]);
  const columns = view.columns.map(({ name }) => name);
  const text = queryText({ environment, spell, stored }, query, columns, style);
  return text === undefined ? asStored() : `${text};`;
}

export function ruleDefinition(environment: Environment, oid: number, pretty: boolean): string | undefined {
  const scope = scopeOf(environment);
  const view = entryOf(scope.snapshot, oid, "rule")?.view;
  if (!view) return undefined;
  const name = pretty ? aliasText(scope, "regclass", view.oid) : qualified(view);
  const query = viewDefinition(environment, view.oid, { pretty, wrap: 0 });
  return `CREATE RULE "_RETURN" AS\n    ON SELECT TO ${name} DO INSTEAD ${query}`;
}

/** Whether a write can give a value to that column. 0 asks for any column, and -1 whether rows can be deleted. */
export function isUpdatable(environment: Environment, oid: number, column: number): boolean {
  const place = entryOf(scopeOf(environment).snapshot, oid, "table", "view");
  const relation = place && environment.schema.relation({ schema: place.schema, name: place.name }, []);
  const columns = relation && updatableColumns(environment, relation);
  if (!columns) return false;
  return column < 0 || (column === 0 ? place.kind === "table" || columns.length > 0 : columns.includes(column));
}
