/** How a stored query follows a change to a relation that it reads. A rename leaves an alias where the query needs the old name. */

import type { Node, RangeVar } from "@pgsql/types";
import type { Relation, Rule } from "../../sql/index.js";
import { findAll, outputName, rewrite } from "../../sql/index.js";
import { isStar } from "../../sql/resolve/columns.js";
import { bareName, lastName, names, unwrapAll } from "../../sql/tree/nodes.js";
import { columnRef, leavesOf, type Ranges, visibleColumns } from "./query-text.js";
import { stringNode } from "./sql-text.js";

function mapRanges(
  query: Node,
  ranges: Ranges,
  oid: number,
  change: (range: RangeVar, relation: Relation) => RangeVar,
) {
  return rewrite(query, [
    {
      RangeVar(range) {
        const relation = ranges.get(range.location);
        return relation?.oid === oid ? { RangeVar: change(range, relation) } : undefined;
      },
    },
  ]);
}

/** Where the query qualifies columns by a relation's old name, it uses the new one, or else keeps the old as an alias. */
export function followRelationRenames(query: Node, ranges: Ranges, knownAs: Readonly<Record<number, string>>): Node {
  let tree = query;
  for (const { oid, name } of new Set(ranges.values())) {
    const old = knownAs[oid] ?? name;
    if (old === name) continue;
    const renamed = mapRanges(tree, ranges, oid, (range) =>
      range.alias ? range : { ...range, alias: { aliasname: old } },
    );
    tree = canRequalify(tree, ranges, oid, old, name) ? requalify(tree, old, name) : renamed;
  }
  return tree;
}

/** Neither name means anything else in the query. */
function canRequalify(query: Node, ranges: Ranges, oid: number, from: string, to: string): boolean {
  const others = findAll(query, "RangeVar").filter((range) => range.alias || ranges.get(range.location)?.oid !== oid);
  const aliased = [
    ...findAll(query, "RangeSubselect"),
    ...findAll(query, "RangeFunction"),
    ...findAll(query, "JoinExpr"),
  ];
  const references = findAll(query, "ColumnRef").map(({ fields = [] }) => ({
    first: names(fields)[0],
    bare: fields.length === 1,
  }));
  const taken = [
    ...others.map(({ alias, relname }) => alias?.aliasname ?? relname),
    ...aliased.map(({ alias }) => alias?.aliasname),
    ...findAll(query, "JoinExpr").map((join) => join.join_using_alias?.aliasname),
    ...findAll(query, "FuncCall").map(({ funcname }) => lastName(funcname)),
    ...references.flatMap(({ first, bare }) => (bare || first === to ? first : [])),
  ];
  return !taken.includes(from) && !taken.includes(to) && findAll(query, "LockingClause").length === 0;
}

function requalify(query: Node, from: string, to: string): Node {
  const rule: Rule = {
    ColumnRef: ({ fields = [] }) =>
      names(fields)[0] === from ? { ColumnRef: { fields: fields.with(0, stringNode(to)) } } : undefined,
  };
  return rewrite(query, [rule]);
}

function relationsWhere(
  query: Node,
  ranges: Ranges,
  test: (range: RangeVar, relation: Relation) => unknown,
): Set<number> {
  const oids = findAll(query, "RangeVar").flatMap((range) => {
    const relation = ranges.get(range.location);
    return relation && test(range, relation) ? relation.oid : [];
  });
  return new Set(oids);
}

export function withColumnAliases(query: Node, ranges: Ranges): Set<number> {
  return relationsWhere(query, ranges, ({ alias }) => alias?.colnames);
}

/** The relations whose row is used as one value, as in `to_jsonb(t)`. That value gains the columns that they gain. */
export function readAsWholeRows(query: Node, ranges: Ranges): Set<number> {
  const starred = findAll(query, "FuncCall").flatMap(({ args }) => unwrapAll(args, "ColumnRef").filter(isStar));
  const bare = findAll(query, "ColumnRef").filter(({ fields }) => fields?.length === 1);
  const named = [...starred, ...bare].map(({ fields }) => lastName(fields));
  return relationsWhere(query, ranges, (range, relation) => {
    const name = range.alias?.aliasname ?? range.relname ?? "";
    return named.includes(name) && !visibleColumns(range, relation).includes(name);
  });
}

/** Before a column is dropped: it leaves the lists of aliases, which go by position. */
export function dropColumnAlias(query: Node, ranges: Ranges, oid: number, position: number): Node {
  return mapRanges(query, ranges, oid, (range) => {
    const colnames = range.alias?.colnames?.toSpliced(position, 1);
    return colnames
      ? { ...range, alias: { ...range.alias, colnames: colnames.length > 0 ? colnames : undefined } }
      : range;
  });
}

/** Before a column is renamed: the query uses the new name where that is plainly safe, and otherwise an alias. */
export function followColumnRename(query: Node, ranges: Ranges, oid: number, from: string, to: string): Node {
  const own = findAll(query, "RangeVar").filter((range) => ranges.get(range.location)?.oid === oid);
  const qualifiers = own.map((range) => range.alias?.aliasname ?? range.relname);
  const leaves = findAll(query, "SelectStmt").flatMap(({ fromClause = [] }) =>
    fromClause.flatMap((item) => leavesOf(item, ranges)),
  );
  const safe =
    own.every((range) => !range.alias?.colnames) &&
    leaves.filter(({ name }) => qualifiers.includes(name)).length === own.length &&
    findAll(query, "JoinExpr").every((join) => !join.isNatural && !join.usingClause && !join.alias) &&
    findAll(query, "ColumnRef").every(
      (ref) => !isStar(ref) && ![from, to].includes(bareName({ ColumnRef: ref }) ?? ""),
    );
  if (!safe) {
    return mapRanges(query, ranges, oid, (range, relation) => {
      const position = relation.columns.filter(({ number }) => number > 0).findIndex(({ name }) => name === from);
      const count = Math.max(position + 1, range.alias?.colnames?.length ?? 0);
      const colnames = visibleColumns(range, relation).slice(0, count).map(stringNode);
      return { ...range, alias: { aliasname: range.alias?.aliasname ?? range.relname, colnames } };
    });
  }
  const named = rewrite(query, [
    {
      ResTarget: (target) =>
        !target.name && outputName(target.val) === from ? { ResTarget: { ...target, name: from } } : undefined,
    },
  ]);
  return rewrite(named, [
    {
      ColumnRef({ fields }) {
        const [qualifier = "", name] = names(fields);
        return name === from && qualifiers.includes(qualifier) ? columnRef(qualifier, to) : undefined;
      },
    },
  ]);
}
