/** The text of `pg_get_viewdef` and `pg_get_ruledef`. */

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
