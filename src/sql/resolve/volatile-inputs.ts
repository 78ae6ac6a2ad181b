/**
 * An aggregate's translation may name its argument several times, as `avg` does in a sum and a count. A volatile one is
 * then computed with the input rows, once for each.
 */

import type { Expr } from "../expr.js";
import type { Input } from "./input-order.js";
import type { Scope } from "./scope.js";
import type { From } from "./source.js";

/** Offers the level more columns. Gives a function that adds them, to call once the aggregates are resolved. */
export function offerInputs({ level, compilation }: Scope, from: From): (input: Input) => Input {
  const columns: string[] = [];
  if (from.sql) {
    level.input = ({ sql, type }: Expr) => {
      // Numbering the rows makes the FROM clause one item.
      compilation.require("rowKeys");
      const name = `input${columns.length + 1}`;
      columns.push(`${sql} AS ${name}`);
      return { sql: `${from.alias}.${name}`, type };
    };
  }
  return ({ sql, where }) =>
    columns.length > 0
      ? { sql: `(SELECT *, ${columns.join(", ")} FROM ${sql}${where}) AS ${from.alias}`, where: "" }
      : { sql, where };
}
