import { declaredOid, isVector, T } from "../../types/index.js";
import { nodeTree } from "../definitions/sql-text.js";
import { derived, joined, once } from "../lazy.js";
import type { Row } from "../live.js";
import { columnAt, columnsOf, entryOf, rowsByObject } from "../members.js";
import type { ColumnDef, CompositeDef, IndexDef, RelationDef, Snapshot, TableDef } from "../model.js";
import { indexed } from "../system/recorded.js";
import { systemRelations } from "../system/relations.js";
import { fromSchema, type RowSources } from "./source.js";
import { collationOf, layoutOf } from "./types.js";

const attributeRows = rowsByObject("table", "view", "sequence", "composite");
const defaultRows = rowsByObject("table", "view");

export const attributeSources: RowSources = {
  pg_attribute: fromSchema((snapshot) => joined(attributeRows(snapshot, attributesOf), systemAttributes()), {
    attcacheoff: -1,
    attcompression: "",
    atthasmissing: false,
    attisdropped: false,
    attislocal: true,
    attinhcount: 0,
  }),
  pg_attrdef: fromSchema((snapshot) => defaultRows(snapshot, defaultsOf)),
};

type Attribute = Pick<ColumnDef, "number" | "name" | "type"> & Partial<ColumnDef>;

const SYSTEM_COLUMNS: readonly Attribute[] = Object.entries({
  ctid: T.tid,
  xmin: T.xid,
  cmin: T.cid,
  xmax: T.xid,
  cmax: T.cid,
  tableoid: T.oid,
}).map(([name, type], index) => ({ name, type, number: -1 - index, notNull: true }));

function attributeRow(attrelid: number, column: Attribute, atttypid = declaredOid(column.type)): Row {
  const { type, number } = column;
  const layout = layoutOf(type);
  return {
    attrelid,
    attname: column.name,
    atttypid,
    attstattarget: number < 0 ? 0 : -1,
    attlen: layout.typlen,
    attnum: number,
    attndims: type.domain ? 0 : isVector(type) ? 1 : (type.dimensions ?? 0),
    atttypmod: atttypid === type.pg.oid ? type.typmod : -1,
    attbyval: layout.typbyval,
    attalign: layout.typalign,
    attstorage: layout.typstorage,
    attnotnull: column.notNull ?? false,
    atthasdef: column.default !== undefined,
    attidentity: column.identity ? { always: "a", byDefault: "d" }[column.identity.when] : "",
    attgenerated: column.generated ? "s" : "",
    attcollation: collationOf(column),
  };
}

const attributesOf = derived((relation: RelationDef | CompositeDef): Row[] => {
  if (relation.kind === "composite") {
    const oid = relation.relationOid;
    return [...relation.columns.map((column) => attributeRow(oid, column)), ...droppedRows({ ...relation, oid })];
  }
  const columns = [...columnsOf(relation), ...(relation.kind === "view" ? [] : SYSTEM_COLUMNS)];
  const rows = columns.map((column) => attributeRow(relation.oid, column));
  if (relation.kind !== "table") return rows;
  return [...rows, ...droppedRows(relation), ...relation.indexes.flatMap((index) => indexRows(relation, index))];
});

/** pg_dump expects a row for every number up to `relnatts`. */
function droppedRows(table: Pick<TableDef, "oid" | "columns" | "lastColumnNumber">): Row[] {
  const live = new Set(table.columns.map(({ number }) => number));
  return Array.from({ length: table.lastColumnNumber }, (_, index) => index + 1)
    .filter((number) => !live.has(number))
    .map((number) => ({
      ...attributeRow(table.oid, { number, name: `........pg.dropped.${number}........`, type: T.int4 }),
      atttypid: 0,
      attstattarget: 0,
      attisdropped: true,
    }));
}

function indexRows(table: TableDef, index: IndexDef): Row[] {
  const keys = index.keys.map((key) => ({
    ...key,
    collation: key.collation ?? columnAt(table, key.column)?.collation,
  }));
  const included = index.include.flatMap((number) => columnAt(table, number) ?? []);
  return [...keys, ...included].map(({ name, type, collation }, position) =>
    attributeRow(index.oid, { name, type, collation, number: position + 1 }),
  );
}

const systemAttributes = once(() =>
  systemRelations().flatMap(({ oid, columns }) =>
    columns.map(({ number, name, type, notNull, declaredType }) => {
      const collation = collationOf({ type }) === 0 ? undefined : "C";
      return attributeRow(oid, { number, name, type, notNull, collation }, declaredType);
    }),
  ),
);

/** The rows of `pg_attribute` for one relation of any kind, but for dropped columns. */
export function attributesOfRelation(snapshot: Snapshot, oid: number): readonly Row[] {
  const found = entryOf(snapshot, oid, "table", "view", "sequence", "index", "compositeRelation");
  const holder = found?.kind === "index" ? found.table : found?.kind === "compositeRelation" ? found.type : found;
  const rows = holder ? attributesOf(holder) : systemAttributesOf(oid);
  return rows.filter(({ attrelid, attisdropped }) => attrelid === oid && !attisdropped);
}

const systemAttributesOf = indexed(systemAttributes, ({ attrelid }) => attrelid);

const defaultsOf = derived((relation: RelationDef): Row[] =>
  columnsOf(relation).flatMap(({ number: adnum, default: value }) =>
    value ? [{ oid: value.oid, adrelid: relation.oid, adnum, adbin: nodeTree(relation.oid, [value]) }] : [],
  ),
);
