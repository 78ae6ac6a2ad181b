import { T, type ValueType } from "../../types/index.js";
import { nodeTree } from "../definitions/sql-text.js";
import { derived, derivedWith } from "../lazy.js";
import type { Row } from "../live.js";
import { columnAt, rowsByObject, schemasOf } from "../members.js";
import type { ConstraintDef, DomainDef, ForeignKeyDef, IndexDef, IndexKey, Snapshot, TableDef } from "../model.js";
import { schemaOid } from "../names/schemas.js";
import { INDEX_METHODS } from "../system/oids.js";
import { indexed, operatorClassRows, operatorRowsByName } from "../system/recorded.js";
import { fromSchema, type RowSources } from "./source.js";
import { collationOf } from "./types.js";

const constraintRowsOf = rowsByObject("table", "domain");
const indexRows = rowsByObject("table");

export const constraintSources: RowSources = {
  pg_constraint: fromSchema(constraintRows, {
    contypid: 0,
    conindid: 0,
    conparentid: 0,
    confrelid: 0,
    confupdtype: " ",
    confdeltype: " ",
    confmatchtype: " ",
    conislocal: true,
    coninhcount: 0,
    connoinherit: true,
  }),
  pg_index: fromSchema((snapshot) => indexRows(snapshot, indexRowsOf), {
    indisexclusion: false,
    indisclustered: false,
    indisvalid: true,
    indcheckxmin: false,
    indisready: true,
    indislive: true,
    indisreplident: false,
  }),
};

const DESCENDING = 1;
const NULLS_FIRST = 2;

function constraintRows(snapshot: Snapshot): readonly Row[] {
  const rowsOf = (table: TableDef | DomainDef) => constraintsOf(table, schemaOid(snapshot, table.schema));
  return constraintRowsOf(snapshot, rowsOf, schemasOf(snapshot));
}

const constraintsOf = derivedWith((table: TableDef | DomainDef, connamespace: number | undefined): Row[] =>
  table.constraints.map((constraint) => ({
    oid: constraint.oid,
    conname: constraint.name,
    connamespace,
    condeferrable: constraint.deferrable ?? false,
    condeferred: constraint.initiallyDeferred ?? false,
    convalidated: !constraint.notValid,
    ...(table.kind === "domain" ? { conrelid: 0, contypid: table.oid } : { conrelid: table.oid }),
    conkey: constraint.columns.length > 0 ? constraint.columns : null,
    ...byKind(table, constraint),
  })),
);

function byKind(table: TableDef | DomainDef, constraint: ConstraintDef): Row {
  switch (constraint.kind) {
    case "primaryKey":
      return { contype: "p", conindid: constraint.indexOid };
    case "unique":
      return { contype: "u", conindid: constraint.indexOid };
    case "check":
      return { contype: "c", connoinherit: false, conbin: nodeTree(table.oid, [constraint.expression]) };
    case "foreignKey":
      return table.kind === "table" ? foreignKeyRow(table, constraint) : {};
  }
}

function foreignKeyRow(table: TableDef, key: ForeignKeyDef): Row {
  const equalities = key.columns.map((number) => {
    const oid = comparedAs(columnAt(table, number)?.type ?? T.unknown);
    return operatorRowsByName("=").find((row) => row.oprleft === oid && row.oprright === oid)?.oid ?? 0;
  });
  return {
    contype: "f",
    conindid: key.referencedIndex,
    confrelid: key.referencedTable,
    confupdtype: key.onUpdate,
    confdeltype: key.onDelete,
    confmatchtype: key.matchFull ? "f" : "s",
    confkey: key.referencedColumns,
    conpfeqop: equalities,
    conppeqop: equalities,
    conffeqop: equalities,
    confdelsetcols: key.onDeleteColumns,
  };
}

/** The type whose operators compare values of this one. */
function comparedAs(type: ValueType): number {
  if (type.pg.labels) return T.anyenum.pg.oid;
  if (type.fields) return T.record.pg.oid;
  if (type.element) return T.anyarray.pg.oid;
  return (type.pg.oid === T.varchar.pg.oid ? T.text : type).pg.oid;
}

const operatorClassesOf = indexed(operatorClassRows, (row) => row.opcmethod);

export function operatorClassOf(index: IndexDef, key: IndexKey): { oid: number; opcdefault: boolean } | undefined {
  const type = comparedAs(key.type);
  return operatorClassesOf(INDEX_METHODS.get(index.method) ?? 0).find((row) =>
    key.operatorClass ? row.opcname === key.operatorClass : row.opcdefault && row.opcintype === type,
  );
}

const indexRowsOf = derived((table: TableDef): Row[] =>
  table.indexes.map((index) => {
    const { keys, include, predicate } = index;
    const constraint = table.constraints.find((each) => "indexOid" in each && each.indexOid === index.oid);
    const expressions = keys.flatMap((key) => key.expression ?? []);
    return {
      indexrelid: index.oid,
      indrelid: table.oid,
      indnatts: keys.length + include.length,
      indnkeyatts: keys.length,
      indisunique: index.unique,
      indnullsnotdistinct: index.nullsNotDistinct ?? false,
      indisprimary: constraint?.kind === "primaryKey",
      indimmediate: !constraint?.deferrable,
      indkey: [...keys.map((key) => key.column), ...include],
      indcollation: keys.map((key) => collationOf(key.collation ? key : (columnAt(table, key.column) ?? key))),
      indclass: keys.map((key) => operatorClassOf(index, key)?.oid ?? 0),
      indoption: keys.map((key) => (key.descending ? DESCENDING : 0) | (key.nullsFirst ? NULLS_FIRST : 0)),
      indexprs: expressions.length > 0 ? nodeTree(table.oid, expressions) : null,
      indpred: predicate && nodeTree(table.oid, [predicate]),
    };
  }),
);
