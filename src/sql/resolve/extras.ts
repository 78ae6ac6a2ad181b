/** What a subquery passes on beside its columns: how its numerics are written, and the order of its rows. */

import type { Expr } from "../expr.js";
import { required } from "../tree/nodes.js";
import { columnName, type Extras, type Query } from "./query.js";
import type { Scope } from "./scope.js";
import { spell, spelledType, varies } from "./spelling.js";

/** For each column its values: one, or one for each arm or row. */
export type Cells = readonly (readonly Expr[])[];

/** `print` writes the query with more columns, and if asked with a last one that numbers its rows. */
export function extrasOf(
  scope: Scope,
  columns: Cells,
  print: (more: Cells, position: boolean) => string,
  numbered = false,
): Extras | undefined {
  const varying = columns.flatMap((values, index) => (values.some(varies) ? index : []));
  if (varying.length === 0 && !numbered) return undefined;
  const spellings = (): Cells => varying.map((index) => required(columns[index]).map((value) => spell(scope, value)));
  return { varying, numbered, sql: (wanted) => print(wanted.spellings ? spellings() : [], wanted.position) };
}

/** A query whose columns are read by name, so that it may have more. It gets them once one of their kind is asked for. */
export function widen({ compilation }: Scope, { extras, ...query }: Query): Query {
  if (!extras) return query;
  const { provisions } = compilation;
  const wanted = {
    spellings: extras.varying.length > 0 && provisions.has("spellings"),
    position: extras.numbered === true && provisions.has("positions"),
  };
  const extra = (alias: string, place: number): string => `${alias}.${columnName(query.columns.length + place)}`;
  const columns = query.columns.map((column, index) => {
    const spelled = (alias: string): Expr => {
      compilation.require("spellings");
      return { sql: extra(alias, extras.varying.indexOf(index)), type: spelledType(column.type) };
    };
    return extras.varying.includes(index) ? { ...column, spelled } : column;
  });
  const position = (alias: string): string => {
    compilation.require("positions");
    return extra(alias, wanted.spellings ? extras.varying.length : 0);
  };
  const widened = wanted.spellings || wanted.position;
  return {
    ...query,
    sql: widened ? extras.sql(wanted) : query.sql,
    columns,
    widened,
    position: extras.numbered ? position : undefined,
  };
}
