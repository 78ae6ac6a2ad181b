/**
 * A view's query, rewritten so that later DDL cannot change its meaning: stars are expanded and columns qualified when
 * it is made.
 */

import type { Node, RangeVar, SelectStmt } from "@pgsql/types";
import type { Environment, Relation } from "../../sql/index.js";
import { findAll, outputName, qualifiedName, rewrite } from "../../sql/index.js";
import { isStar } from "../../sql/resolve/columns.js";
import { bareName, items, lastName, names, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { stringNode } from "./sql-text.js";

/** The relation that each name in FROM stands for, by the name's location. Common table expressions are left out. */
export type Ranges = ReadonlyMap<number | undefined, Relation>;

export function rangesOf(query: Node, environment: Environment): Ranges {
  const ranges = new Map<number | undefined, Relation>();
  const visit = (value: unknown, common: ReadonlySet<string>): void => {
    if (typeof value !== "object" || value === null) return;
    const { RangeVar: range, withClause, lockingClause: _, ...rest } = value as { RangeVar?: RangeVar } & SelectStmt;
    if (range && (range.schemaname !== undefined || !common.has(range.relname ?? ""))) {
      const relation = environment.schema.relation(qualifiedName(range, environment), environment.searchPath);
      if (relation) ranges.set(range.location, relation);
    }
    const tables = unwrapAll(withClause?.ctes, "CommonTableExpr");
    const scope = (count: number) =>
      count === 0 ? common : new Set([...common, ...tables.slice(0, count).map(({ ctename = "" }) => ctename)]);
    for (const [index, table] of tables.entries())
      visit(table.ctequery, scope(withClause?.recursive ? tables.length : index));
    for (const child of Object.values(rest)) visit(child, scope(tables.length));
  };
  visit(query, new Set());
  return ranges;
}

/** One table, subquery or function in FROM. `columns` are known only of a relation. */
interface Leaf {
  readonly name: string | undefined;
  readonly columns: readonly string[] | undefined;
}

export function visibleColumns(range: RangeVar, relation: Relation): string[] {
  const aliases = names(range.alias?.colnames);
  return relation.columns.filter(({ number }) => number > 0).map(({ name }, index) => aliases[index] ?? name);
}

export function leavesOf(node: Node | undefined, ranges: Ranges): Leaf[] {
  const join = unwrap(node, "JoinExpr");
  if (join && !join.alias) return [...leavesOf(join.larg, ranges), ...leavesOf(join.rarg, ranges)];
  const range = unwrap(node, "RangeVar");
  const relation = range && ranges.get(range.location);
  const { alias } = Object.values(node ?? {})[0] as Pick<RangeVar, "alias">;
  return [{ name: alias?.aliasname ?? range?.relname, columns: relation && visibleColumns(range, relation) }];
}

export function columnRef(...parts: string[]): Node {
  return { ColumnRef: { fields: parts.map(stringNode) } };
}

function starOf({ name, columns }: Leaf): Node[] | undefined {
  if (name === undefined) return undefined;
  return (
    columns?.map((column) => columnRef(name, column)) ?? [{ ColumnRef: { fields: [stringNode(name), { A_Star: {} }] } }]
  );
}

/** The names of a query's columns, where its text gives each one of its own. */
function outputNames(query: Node | undefined, aliases: readonly Node[] | undefined): string[] | undefined {
  let select = unwrap(query, "SelectStmt");
  while (select?.larg) select = select.larg;
  const targets = unwrapAll(select?.targetList, "ResTarget");
  if (!select || targets.some(({ val }) => isStar(unwrap(val, "ColumnRef") ?? {}) || unwrap(val, "A_Indirection")))
    return undefined;
  const values = items(select.valuesLists?.[0]).map((_, index) => `column${index + 1}`);
  const own = [...values, ...targets.map(({ name, val }) => name ?? outputName(val))];
  const given = own.map((name, index) => names(aliases)[index] ?? name);
  return new Set(given).size === given.length ? given : undefined;
}

/** Those of a subquery in FROM, or of a common table expression of the same SELECT. */
function derivedColumns(node: Node | undefined, { withClause }: SelectStmt): string[] | undefined {
  const subselect = unwrap(node, "RangeSubselect");
  if (subselect) return outputNames(subselect.subquery, subselect.alias?.colnames);
  const range = unwrap(node, "RangeVar");
  const table = unwrapAll(withClause?.ctes, "CommonTableExpr").find(({ ctename }) => ctename === range?.relname);
  if (!table || range?.schemaname || range?.alias?.colnames || table.search_clause || table.cycle_clause)
    return undefined;
  return outputNames(table.ctequery, table.aliascolnames);
}

/** What `*` gives of one item of FROM, where that can be told from the text. */
function expansion(node: Node | undefined, ranges: Ranges, select: SelectStmt): Node[] | undefined {
  const join = unwrap(node, "JoinExpr");
  if (!join || join.alias) {
    return leavesOf(node, ranges).map((leaf) =>
      starOf({ ...leaf, columns: leaf.columns ?? derivedColumns(node, select) }),
    )[0];
  }
  const [left, right] = [expansion(join.larg, ranges, select), expansion(join.rarg, ranges, select)];
  if (!left || !right || !(join.isNatural || join.usingClause)) return left && right && [...left, ...right];
  const nameOf = (column: Node) => lastName(unwrap(column, "ColumnRef")?.fields);
  if ([...left, ...right].some((column) => isStar(unwrap(column, "ColumnRef") ?? {}))) return undefined;
  const shared = join.isNatural
    ? left.map(nameOf).filter((name) => right.map(nameOf).includes(name))
    : names(join.usingClause);
  return [
    ...shared.map((name) => columnRef(name)),
    ...[...left, ...right].filter((column) => !shared.includes(nameOf(column))),
  ];
}

function expandStars(select: SelectStmt, ranges: Ranges): Node[] | undefined {
  const from = select.fromClause ?? [];
  const leaves = from.flatMap((item) => leavesOf(item, ranges));
  if (new Set(leaves.map(({ name }) => name)).size < leaves.length) return select.targetList;
  return select.targetList?.flatMap((target): Node | Node[] => {
    const ref = unwrap(unwrap(target, "ResTarget")?.val, "ColumnRef");
    if (!ref || !isStar(ref)) return target;
    const qualifier = names(ref.fields).at(-1);
    const parts =
      qualifier === undefined
        ? from.map((item) => expansion(item, ranges, select))
        : leaves.flatMap((leaf) => (leaf.name === qualifier ? [starOf(leaf)] : []));
    if (parts.length === 0 || parts.includes(undefined)) return target;
    const columns = parts.flatMap((part = []) => part);
    const all = columns.map((column) => lastName(unwrap(column, "ColumnRef")?.fields));
    // A column of USING has no qualifier, so no other may have its name.
    const ambiguous = columns.some((column) => all.filter((name) => name === bareName(column)).length > 1);
    return ambiguous ? target : columns.map((val) => ({ ResTarget: { val } }));
  });
}

/** Maps the references to the columns of one query level. Those in a subquery count where it can be seen to lack them. */
function mapOwnColumns<Tree>(tree: Tree, ranges: Ranges, change: (node: Node) => Node): Tree {
  if (typeof tree !== "object" || tree === null || "RangeSubselect" in tree) return tree;
  if (Array.isArray(tree)) return tree.map((item) => mapOwnColumns(item, ranges, change)) as Tree;
  if ("ColumnRef" in tree) return change(tree as Node) as Tree;
  if ("SelectStmt" in tree)
    return { SelectStmt: mapOuterColumns(tree.SelectStmt as SelectStmt, ranges, change) } as Tree;
  const entries = Object.entries(tree).map(([key, value]) => [key, mapOwnColumns(value, ranges, change)]);
  return Object.fromEntries(entries) as Tree;
}

function mapOuterColumns(subquery: SelectStmt, ranges: Ranges, change: (node: Node) => Node): SelectStmt {
  const { fromClause = [], targetList, whereClause } = subquery;
  const leaves = fromClause.flatMap((item) => leavesOf(item, ranges));
  const ifOuter = (node: Node): Node => {
    const changed = change(node);
    const [qualifier, name = ""] = names(unwrap(changed, "ColumnRef")?.fields);
    return leaves.every((leaf) => leaf.name !== qualifier && leaf.columns?.includes(name) === false) ? changed : node;
  };
  const clauses = { ...(targetList && { targetList }), ...(whereClause && { whereClause }) };
  return { ...subquery, ...mapOwnColumns(clauses, ranges, ifOuter) };
}

function qualifyColumns(select: SelectStmt, ranges: Ranges): SelectStmt {
  const from = select.fromClause ?? [];
  const leaves = from.flatMap((item) => leavesOf(item, ranges));
  const merges = from.some((item) => findAll(item, "JoinExpr").some((join) => join.isNatural || join.usingClause));
  const distinct = new Set(leaves.map(({ name }) => name)).size === leaves.length;
  if (merges || !distinct || leaves.some(({ columns }) => !columns)) return select;
  const qualify = (node: Node): Node => {
    const name = bareName(node) ?? "";
    const [owner, other] = leaves.filter(({ columns }) => columns?.includes(name));
    return owner?.name === undefined || other ? node : columnRef(owner.name, name);
  };
  // In these clauses a bare name can mean a column of the result.
  const outputs = unwrapAll(select.targetList, "ResTarget").map(({ name, val }) => name ?? outputName(val));
  const unlessOutput = (items: Node[] | undefined) =>
    mapOwnColumns(items, ranges, (node) => (outputs.includes(bareName(node) ?? "") ? node : qualify(node)));
  const { withClause, sortClause, groupClause, distinctClause, ...rest } = select;
  const clauses = {
    withClause,
    sortClause: unlessOutput(sortClause),
    groupClause: unlessOutput(groupClause),
    distinctClause: unlessOutput(distinctClause),
  };
  return {
    ...mapOwnColumns(rest, ranges, qualify),
    ...Object.fromEntries(Object.entries(clauses).filter(([, value]) => value)),
  };
}

export function normalize(query: Node, ranges: Ranges): Node {
  return rewrite(withoutSchemaQualifiers(query, ranges), [
    {
      SelectStmt: (select) =>
        select.fromClause && {
          SelectStmt: qualifyColumns({ ...select, targetList: expandStars(select, ranges) }, ranges),
        },
    },
  ]);
}

/** `s.t.a` cannot go through an alias, so it becomes `t.a`. Tables of one name in two schemas get aliases for that. */
function withoutSchemaQualifiers(query: Node, ranges: Ranges): Node {
  const unaliased = findAll(query, "RangeVar").flatMap((range) =>
    range.alias ? [] : (ranges.get(range.location) ?? []),
  );
  const qualifiers = findAll(query, "ColumnRef").flatMap(({ fields = [] }) =>
    fields.length === 2 ? names(fields)[0] : [],
  );
  const aliasOf = ({ oid, name }: Relation): string | undefined => {
    const alike = [...new Set(unaliased.filter((other) => other.name === name).map((other) => other.oid))];
    if (alike.length === 1) return name;
    return qualifiers.includes(name) ? undefined : `${name}_${alike.indexOf(oid) + 1}`;
  };
  return rewrite(query, [
    {
      RangeVar(range) {
        const relation = range.alias ? undefined : ranges.get(range.location);
        const aliasname = relation && aliasOf(relation);
        return aliasname && aliasname !== relation.name ? { RangeVar: { ...range, alias: { aliasname } } } : undefined;
      },
      ColumnRef({ fields = [] }) {
        const [schema, name] = names(fields.slice(-3, -1));
        const relation = unaliased.find((each) => each.schema === schema && each.name === name);
        const alias = relation && aliasOf(relation);
        return alias ? { ColumnRef: { fields: [stringNode(alias), ...fields.slice(-1)] } } : undefined;
      },
    },
  ]);
}
