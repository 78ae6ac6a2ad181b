import type { Dependency } from "../../sql/plan.js";
import { declaredOid, type ValueType } from "../../types/index.js";
import { commentsOf } from "../comments.js";
import { derivedWith, gathered } from "../lazy.js";
import type { Row } from "../live.js";
import { columnAt, entryOf } from "../members.js";
import type {
  ConstraintDef,
  SchemaDef,
  SchemaObject,
  SequenceDef,
  Snapshot,
  TableDef,
  TypeDef,
  ViewDef,
} from "../model.js";
import { schemaOid } from "../names/schemas.js";
import { indexColumns, indexExpressions } from "../store/dependencies.js";
import { ClassOid, FIRST_USER_OID } from "../system/oids.js";
import { fromSchema, type RowSources } from "./source.js";

export const dependencySources: RowSources = {
  pg_depend: fromSchema((snapshot) =>
    gathered(snapshot.objects.values(), (object) => {
      if (object.kind === "schema") return [];
      const owner =
        object.kind === "sequence" && object.ownedBy ? entryOf(snapshot, object.ownedBy.table, "table") : undefined;
      const rows = dependenciesOf(object, schemaOid(snapshot, object.schema) ?? 0, owner);
      return "query" in object ? [...rows, ...keysUsed(snapshot, object)] : rows;
    }),
  ),
  pg_description: fromSchema(commentsOf),
};

/** A catalog, an object in it, and a column's number or 0. */
type Address = readonly [catalog: keyof typeof ClassOid, oid: number, column?: number];
/** Normal, automatic (dropped with what it depends on) or internal (part of it). */
type Strength = "n" | "a" | "i";

const CATALOGS = { relation: "pg_class", routine: "pg_proc", type: "pg_type" } as const;

function depends([catalog, objid, objsubid = 0]: Address, deptype: Strength, targets: readonly Address[]): Row[] {
  return targets.map(([target, refobjid, refobjsubid = 0]) => {
    return {
      classid: ClassOid[catalog],
      objid,
      objsubid,
      refclassid: ClassOid[target],
      refobjid,
      refobjsubid,
      deptype,
    };
  });
}

function columns(table: number, numbers: readonly number[]): Address[] {
  return numbers.length > 0 ? numbers.map((number) => ["pg_class", table, number]) : [["pg_class", table]];
}

/** Built-in objects cannot be dropped, so PostgreSQL records nothing that depends on them. */
function used(dependencies: readonly Dependency[]): Address[] {
  return dependencies
    .filter(({ oid }) => oid >= FIRST_USER_OID)
    .flatMap(({ kind, oid, columns: numbers }) =>
      kind === "relation" ? columns(oid, numbers) : [[CATALOGS[kind], oid]],
    );
}

function types(...all: readonly ValueType[]): Address[] {
  return used([...new Set(all.map(declaredOid))].map((oid) => ({ kind: "type", oid, columns: [] })));
}

const dependenciesOf = derivedWith(listDependencies);

/** `owner` is the table that a sequence belongs to. */
function listDependencies(object: Exclude<SchemaObject, SchemaDef>, namespace: number, owner?: TableDef): Row[] {
  const schema: Address = ["pg_namespace", namespace];
  switch (object.kind) {
    case "enum":
    case "domain":
    case "composite": {
      const type: Address = ["pg_type", object.oid];
      return [
        ...depends(type, "n", [schema]),
        ...depends(["pg_type", object.arrayOid], "i", [type]),
        ...ofType(object, type),
      ];
    }
    case "routine": {
      const outputs = object.outputs ? (object.returns.fields ?? []) : [];
      const signature = types(object.returns, ...[...object.parameters, ...outputs].map(({ type }) => type));
      const rowType = used([{ kind: "type", oid: object.returnsTypeOid ?? 0, columns: [] }]);
      return depends(["pg_proc", object.oid], "n", [schema, ...signature, ...rowType]);
    }
    case "sequence":
      return [...depends(["pg_class", object.oid], "n", [schema]), ...ownership(object, owner)];
    case "view":
    case "table":
      return [
        ...depends(["pg_class", object.oid], "n", [schema]),
        ...ofRowSource(object),
        ...(object.kind === "table" ? ofTable(object) : []),
      ];
  }
}

function ofType(object: TypeDef, type: Address): Row[] {
  if (object.kind === "enum") return [];
  if (object.kind === "composite") {
    const attributes = object.columns.flatMap((column) =>
      depends(["pg_class", object.relationOid, column.number], "n", types(column.type)),
    );
    return [...depends(["pg_class", object.relationOid], "i", [type]), ...attributes];
  }
  return [
    ...depends(type, "n", [...types(object.base), ...used(object.default?.dependencies ?? [])]),
    ...object.constraints.flatMap(({ oid, expression }) => [
      ...depends(["pg_constraint", oid], "a", [type]),
      ...depends(["pg_constraint", oid], "n", used(expression.dependencies)),
    ]),
  ];
}

/** A view that groups by a primary key needs that key. */
function keysUsed(snapshot: Snapshot, { query }: TableDef | ViewDef): Row[] {
  const keys = (query?.dependencies ?? []).flatMap(({ oid, onPrimaryKey }): Address[] => {
    const key = onPrimaryKey
      ? entryOf(snapshot, oid, "table")?.constraints.find(({ kind }) => kind === "primaryKey")
      : undefined;
    return key ? [["pg_constraint", key.oid]] : [];
  });
  return depends(["pg_rewrite", query?.ruleOid ?? 0], "n", keys);
}

function ownership({ oid, ownedBy }: SequenceDef, table: TableDef | undefined): Row[] {
  if (!ownedBy || !table) return [];
  const strength = columnAt(table, ownedBy.column)?.identity?.sequence === oid ? "i" : "a";
  return depends(["pg_class", oid], strength, columns(table.oid, [ownedBy.column]));
}

/** A view depends on what it reads through its rule, which is where dbt and pg_dump look. */
function ofRowSource({ oid, typeOid, arrayTypeOid, query, columns: all }: TableDef | ViewDef): Row[] {
  const rule: Address = ["pg_rewrite", query?.ruleOid ?? 0];
  return [
    ...depends(["pg_type", typeOid], "i", [["pg_class", oid]]),
    ...depends(["pg_type", arrayTypeOid], "i", [["pg_type", typeOid]]),
    ...(query
      ? [
          ...depends(rule, "i", [["pg_class", oid]]),
          ...depends(rule, "n", [["pg_class", oid], ...used(query.dependencies)]),
        ]
      : []),
    ...all.flatMap(({ number, type }) => depends(["pg_class", oid, number], "n", types(type))),
    ...all.flatMap(({ number, generated, default: value }) => {
      if (!value) return [];
      const read = value.columns.length > 0 ? columns(oid, value.columns) : [];
      return [
        ...depends(["pg_attrdef", value.oid], generated ? "i" : "a", columns(oid, [number])),
        ...depends(["pg_attrdef", value.oid], "n", [...read, ...used(value.dependencies)]),
      ];
    }),
  ];
}

function ofTable(table: TableDef): Row[] {
  const ofKeys = new Set(table.constraints.map((constraint) => "indexOid" in constraint && constraint.indexOid));
  return [
    ...table.constraints.flatMap((constraint) => ofConstraint(table, constraint)),
    ...table.indexes
      .filter(({ oid }) => !ofKeys.has(oid))
      .flatMap((index) => {
        const { oid, keys } = index;
        const hasPlainKey = keys.some((key) => key.column > 0);
        return [
          ...depends(["pg_class", oid], "a", hasPlainKey ? [] : [["pg_class", table.oid]]),
          ...depends(["pg_class", oid], "a", columns(table.oid, [...new Set(indexColumns(index))])),
          ...depends(["pg_class", oid], "n", used(indexExpressions(index).flatMap((each) => each.dependencies))),
        ];
      }),
  ];
}

function ofConstraint(table: TableDef, constraint: ConstraintDef): Row[] {
  const self: Address = ["pg_constraint", constraint.oid];
  const constrained = columns(table.oid, constraint.columns);
  const rows = depends(self, "a", constrained);
  switch (constraint.kind) {
    case "primaryKey":
    case "unique":
      return [...rows, ...depends(["pg_class", constraint.indexOid], "i", [self])];
    case "check":
      return [...rows, ...depends(self, "n", [...constrained, ...used(constraint.expression.dependencies)])];
    case "foreignKey": {
      const referenced = columns(constraint.referencedTable, constraint.referencedColumns);
      return [...rows, ...depends(self, "n", [...referenced, ["pg_class", constraint.referencedIndex]])];
    }
  }
}
