import { aclItem } from "../acl.js";
import { derivedWith, joined, once } from "../lazy.js";
import type { Row } from "../live.js";
import { columnsOf, objectsOf, objectsWhere, rowsByObject, schemasOf } from "../members.js";
import {
  type CompositeDef,
  type IndexDef,
  PUBLIC_SCHEMA_OID,
  type RelationDef,
  type Snapshot,
  type TableDef,
  TEMP_SCHEMA,
} from "../model.js";
import { listedSchemaName, schemaOid } from "../names/schemas.js";
import {
  BOOTSTRAP_ROLE,
  DATABASE_OWNER_ROLE,
  GLOBAL_TABLESPACE,
  HEAP_METHOD,
  INDEX_METHODS,
  SYSTEM_SCHEMAS,
} from "../system/oids.js";
import { systemRelations } from "../system/relations.js";
import { fromSchema, type RowSources } from "./source.js";

const CLASS_DEFAULTS: Row = {
  reltype: 0,
  reloftype: 0,
  relam: 0,
  relfilenode: 0,
  reltablespace: 0,
  // DuckDB's postgres extension would split a scan into ctid ranges if a table had pages.
  relpages: 0,
  reltuples: -1,
  relallvisible: 0,
  reltoastrelid: 0,
  relhasindex: false,
  relisshared: false,
  relpersistence: "p",
  relchecks: 0,
  relhasrules: false,
  relhastriggers: false,
  relhassubclass: false,
  relrowsecurity: false,
  relforcerowsecurity: false,
  relispopulated: true,
  relreplident: "n",
  relispartition: false,
  relrewrite: 0,
  relfrozenxid: 0,
  relminmxid: 0,
};

export const relationSources: RowSources = {
  pg_namespace: fromSchema(namespaceRows),
  pg_class: fromSchema(classRows, CLASS_DEFAULTS),
  pg_rewrite: fromSchema(ruleRows, {
    rulename: "_RETURN",
    ev_type: "1",
    ev_enabled: "O",
    is_instead: true,
    ev_qual: "<>",
  }),
  pg_sequence: fromSchema(sequenceRows),
};

function openSchema(oid: number, nspname: string, owner: { oid: number; name: string }): Row {
  const nspacl = [aclItem(owner.name, "UC", owner.name), aclItem("", "U", owner.name)];
  return { oid, nspname, nspowner: owner.oid, nspacl };
}

function namespaceRows(snapshot: Snapshot, owner: number): Row[] {
  const closed = (nspname: string) => ({ oid: schemaOid(snapshot, nspname), nspname, nspowner: BOOTSTRAP_ROLE.oid });
  return [
    ...[...SYSTEM_SCHEMAS].map(([name, oid]) =>
      name === "pg_toast" ? closed(name) : openSchema(oid, name, BOOTSTRAP_ROLE),
    ),
    ...objectsOf(snapshot, "schema").map(({ oid, name }) =>
      oid === PUBLIC_SCHEMA_OID
        ? openSchema(oid, name, DATABASE_OWNER_ROLE)
        : { oid, nspname: listedSchemaName(name), nspowner: owner },
    ),
  ];
}

const systemClassRows = once(() => {
  const { oid: relowner, name: owner } = BOOTSTRAP_ROLE;
  const ownerAcl = [aclItem(owner, "arwdDxt", owner)];
  const publicAcl = [...ownerAcl, aclItem("", "r", owner)];
  return systemRelations().map((relation) => ({
    oid: relation.oid,
    relname: relation.name,
    relnamespace: SYSTEM_SCHEMAS.get(relation.schema),
    reltype: relation.rowType,
    relowner,
    relam: relation.kind === "r" ? HEAP_METHOD : 0,
    reltablespace: relation.shared ? GLOBAL_TABLESPACE : 0,
    relisshared: relation.shared,
    relkind: relation.kind,
    relnatts: relation.columns.filter(({ number }) => number > 0).length,
    relacl: relation.public ? publicAcl : ownerAcl,
  }));
});

const relationRows = rowsByObject("table", "view", "sequence");
const referencing = objectsWhere(
  (object) => object.kind === "table" && object.constraints.some(({ kind }) => kind === "foreignKey"),
);

function classRows(snapshot: Snapshot, owner: number): Row[] {
  const rowsOf = (relation: RelationDef) =>
    classRowsOf(relation, owner, schemaOid(snapshot, relation.schema), snapshot.references(relation.oid).length > 0);
  return joined(
    relationRows(snapshot, rowsOf, owner, schemasOf(snapshot), referencing(snapshot)),
    objectsOf(snapshot, "composite").map((type) => compositeRow(type, owner, schemaOid(snapshot, type.schema))),
    systemClassRows(),
  );
}

const classRowsOf = derivedWith(
  (relation: RelationDef, relowner: number, relnamespace: number | undefined, referenced: boolean): Row[] => {
    const unlogged = relation.kind === "table" && relation.unlogged;
    const relpersistence = relation.schema === TEMP_SCHEMA ? "t" : unlogged ? "u" : "p";
    const indexes = relation.kind === "table" ? relation.indexes.map(indexRow) : [];
    const place = { relowner, relnamespace, relpersistence };
    return [relationRow(relation, referenced), ...indexes].map((row) => Object.assign(row, place));
  },
);

const compositeRow = derivedWith((type: CompositeDef, relowner: number, relnamespace: number | undefined): Row => {
  const { relationOid: oid, name: relname, oid: reltype, lastColumnNumber: relnatts } = type;
  return { oid, relname, reltype, relnatts, relkind: "c", relowner, relnamespace };
});

function relationRow(relation: RelationDef, referenced: boolean): Row {
  const { oid, name: relname } = relation;
  const relnatts = columnsOf(relation).length;
  switch (relation.kind) {
    case "sequence":
      return { oid, relname, relnatts, relkind: "S", relfilenode: oid, relpages: 1, reltuples: 1 };
    case "view": {
      const { typeOid: reltype, options } = relation;
      return { oid, relname, relnatts, relkind: "v", reltype, relhasrules: true, reloptions: unlessEmpty(options) };
    }
    case "table":
      return tableRow(relation, referenced);
  }
}

function tableRow(table: TableDef, referenced: boolean): Row {
  const hasForeignKeys = table.constraints.some(({ kind }) => kind === "foreignKey");
  return {
    oid: table.oid,
    relname: table.name,
    relnatts: table.lastColumnNumber,
    relkind: table.query ? "m" : "r",
    reltype: table.typeOid,
    relam: HEAP_METHOD,
    relfilenode: table.oid,
    reltuples: table.analyzedRows,
    relhasindex: table.indexes.length > 0,
    relchecks: table.constraints.filter(({ kind }) => kind === "check").length,
    relhasrules: table.query !== undefined,
    // PostgreSQL enforces foreign keys with triggers, so psql looks for them only in a table that has triggers.
    relhastriggers: hasForeignKeys || referenced,
    relispopulated: !table.unpopulated,
    relreplident: "d",
    reloptions: unlessEmpty(table.options),
  };
}

function indexRow(index: IndexDef): Row {
  return {
    oid: index.oid,
    relname: index.name,
    relnatts: index.keys.length + index.include.length,
    relkind: "i",
    relam: INDEX_METHODS.get(index.method) ?? 0,
    relfilenode: index.oid,
    reltuples: 0,
    reloptions: unlessEmpty(index.options),
  };
}

function unlessEmpty(options: readonly string[] | undefined): readonly string[] | undefined {
  return options?.length ? options : undefined;
}

function ruleRows(snapshot: Snapshot): Row[] {
  return objectsOf(snapshot, "table", "view").flatMap(({ oid, query }) =>
    query ? [{ oid: query.ruleOid, ev_class: oid, ev_action: JSON.stringify(query.text) }] : [],
  );
}

function sequenceRows(snapshot: Snapshot): Row[] {
  return objectsOf(snapshot, "sequence").map((sequence) => ({
    seqrelid: sequence.oid,
    seqtypid: sequence.type.pg.oid,
    seqstart: sequence.start,
    seqincrement: sequence.increment,
    seqmax: sequence.max,
    seqmin: sequence.min,
    seqcache: sequence.cache,
    seqcycle: sequence.cycle,
  }));
}
