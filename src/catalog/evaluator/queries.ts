/** A whole query: WITH, then a SELECT or a UNION. */

import { SQLNULL } from "@duckdb/node-api";
import { decline } from "./declined.js";
import { constant } from "./expr.js";
import { namesOf, type Query } from "./query.js";
import { Scope } from "./scope.js";
import { bindSelect } from "./select.js";
import type { QueryNode, SetOperationNode } from "./syntax.js";
import { isOrdered, wider } from "./types.js";
import { distinctBy } from "./values.js";

/** For each row that a UNION passes on. */
const ROW_COST = 20;

export function bindQuery(outer: Scope, node: QueryNode): Query {
  let { commonTables } = outer;
  for (const { key, value } of node.cte_map?.map ?? []) {
    // Having no parent, it cannot read an outer query.
    const apart = new Scope(outer.evaluation, {}, commonTables);
    commonTables = new Map(commonTables).set(key.toLowerCase(), () => apart.query(value.query.node));
  }
  const scope = new Scope(outer.evaluation, {}, commonTables, outer);
  if (node.type === "SELECT_NODE") return bindSelect(scope, node);
  return node.type === "SET_OPERATION_NODE" ? bindUnion(scope, node) : decline("a recursive query");
}

function bindUnion(scope: Scope, node: SetOperationNode): Query {
  const { setop_type: operation, setop_all: all = true, modifiers } = node;
  const byName = operation === "UNION_BY_NAME";
  if ((operation !== "UNION" && !byName) || modifiers) decline(operation);
  const [left, right] = [scope.query(node.left), scope.query(node.right)];
  const names = byName ? [...new Set([...namesOf(left), ...namesOf(right)])] : namesOf(left);
  // For each column of the result, its number in the arm, or -1.
  const arms = [left, right].map((query) => {
    const own = namesOf(query);
    return { query, numbers: names.map((name, index) => (byName ? own.indexOf(name) : index)) };
  });
  const columns = names.map((name, index) => {
    const types = arms.map(({ query, numbers }) => query.columns[numbers[index] ?? -1]?.type ?? SQLNULL);
    return { name, type: types.reduce(wider) };
  });
  if (!all && !columns.every(({ type }) => isOrdered(type))) decline("a UNION of values that cannot be compared");

  const filled = arms.filter(({ query }) => !query.empty);
  const [only] = all && filled.length === 1 ? filled : [];
  const flat = only?.query.flat;
  return {
    columns,
    reads: scope.outerReads,
    rows() {
      const rows = filled.flatMap(({ query, numbers }) =>
        query.rows().map((row) => numbers.map((number) => row[number] ?? null)),
      );
      scope.evaluation.spend(ROW_COST * rows.length);
      return all ? rows : distinctBy(rows, (row) => row);
    },
    narrow(column, values) {
      for (const { query, numbers } of filled) query.narrow(numbers[column] ?? -1, values);
    },
    flat: flat && {
      block: flat.block,
      columns: {
        names,
        at(index) {
          const [number = -1, type = SQLNULL] = [only.numbers[index], columns[index]?.type];
          return number < 0 ? constant(type, null) : flat.columns.at(number).as(type);
        },
      },
    },
    empty: filled.length === 0,
  };
}
