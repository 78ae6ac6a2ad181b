import type { InsertStmt, Node } from "@pgsql/types";
import { type Rule, rewrite } from "../../sql/index.js";
import { items, unwrap } from "../../sql/tree/nodes.js";

export const parameterColumn = (number = 0) => `$${number}`;

const parametersToColumns: Rule = {
  ParamRef: ({ number }) => ({ ColumnRef: { fields: [{ String: { sval: parameterColumn(number) } }] } }),
};

/** The cells of an INSERT's VALUES. None unless that is one row. */
export function cellsOf({ selectStmt }: InsertStmt): readonly Node[] {
  const [row, another] = unwrap(selectStmt, "SelectStmt")?.valuesLists ?? [];
  return another ? [] : items(row);
}

/**
 * An INSERT of one row of VALUES, made to insert it for each row of `from`, whose columns stand for the parameters.
 * `targets` are its columns, which it needs to leave out the cells that say DEFAULT.
 */
export function selecting(insert: InsertStmt, targets: readonly Node[] | undefined, from: Node): Node {
  const cells = cellsOf(insert);
  const isGiven = (cell: Node | undefined) => cell !== undefined && !("SetToDefault" in cell);
  const targetList = cells
    .filter(isGiven)
    .map((cell) => ({ ResTarget: { val: rewrite(cell, [parametersToColumns]) } }));
  const cols = targets?.filter((_, index) => isGiven(cells[index]));
  return { InsertStmt: { ...insert, cols, selectStmt: { SelectStmt: { targetList, fromClause: [from] } } } };
}
