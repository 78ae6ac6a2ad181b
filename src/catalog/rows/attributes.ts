import { isVector, T, type ValueType } from "../../types/index.js";
import { nodeTree } from "../definitions/sql-text.js";
import { derived, gathered, once } from "../lazy.js";
import type { Row } from "../live.js";
import { columnAt, columnsOf, objectsOf } from "../members.js";
import type { ColumnDef, IndexDef, RelationDef, TableDef } from "../model.js";
import { COLLATIONS } from "../system/oids.js";
import { type TypeRow, typeRowsByOid } from "../system/recorded.js";
import { systemRelations } from "../system/relations.js";
import { fromSchema, type RowSources } from "./source.js";
import { ARRAY_LAYOUT, ENUM_LAYOUT } from "./types.js";

export const attributeSources: RowSources = {
  pg_attribute: fromSchema(
    (snapshot) => gathered(objectsOf(snapshot, "table", "view", "sequence"), attributesOf).concat(systemAttributes()),
    {
      attcacheoff: -1,
      attcompression: "",
      atthasmissing: false,
      attisdropped: false,
      attislocal: true,
      attinhcount: 0,
    },
  ),
  pg_attrdef: fromSchema((snapshot) => gathered(objectsOf(snapshot, "table", "view"), defaultsOf)),
};

type Attribute = Pick<ColumnDef, "number" | "name" | "type"> & Partial<ColumnDef>;
type Layout = Pick<TypeRow, "typlen" | "typbyval" | "typalign" | "typstorage">;

const SYSTEM_COLUMNS: readonly Attribute[] = Object.entries({
  ctid: T.tid,
  xmin: T.xid,
  cmin: T.cid,
  xmax: T.xid,
  cmax: T.cid,
  tableoid: T.oid,
}).map(([name, type], index) => ({ name, type, number: -1 - index, notNull: true }));

export function collationOf({ type, collation }: Pick<ColumnDef, "type" | "collation">): number {
  return COLLATIONS.get(collation ?? "") ?? typeRowsByOid(type.pg.oid)[0]?.typcollation ?? 0;
}

function layoutOf(type: ValueType, oid: number): Layout {
  return typeRowsByOid(oid)[0] ?? (type.element ? ARRAY_LAYOUT : ENUM_LAYOUT);
}

function attributeRow(attrelid: number, column: Attribute, atttypid = column.type.pg.oid): Row {
  const { type, number } = column;
  const layout = layoutOf(type, atttypid);
  return {
    attrelid,
    attname: column.name,
    atttypid,
    attstattarget: number < 0 ? 0 : -1,
    attlen: layout.typlen,
    attnum: number,
    attndims: isVector(type) ? 1 : (type.dimensions ?? 0),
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

const attributesOf = derived((relation: RelationDef): Row[] => {
  const columns = [...columnsOf(relation), ...(relation.kind === "view" ? [] : SYSTEM_COLUMNS)];
  const rows = columns.map((column) => attributeRow(relation.oid, column));
  if (relation.kind !== "table") return rows;
  return [...rows, ...droppedRows(relation), ...relation.indexes.flatMap((index) => indexRows(relation, index))];
});

/** pg_dump expects a row for every number up to `relnatts`. */
function droppedRows(table: TableDef): Row[] {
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
  const keys = index.keys.map((key) => ({ ...key, collation: columnAt(table, key.column)?.collation }));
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

const defaultsOf = derived((relation: RelationDef): Row[] =>
  columnsOf(relation).flatMap(({ number: adnum, default: value }) =>
    value ? [{ oid: value.oid, adrelid: relation.oid, adnum, adbin: nodeTree(relation.oid, [value]) }] : [],
  ),
);
