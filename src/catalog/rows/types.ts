import { declaredOid, type ValueType } from "../../types/index.js";
import { nodeTree, printSql } from "../definitions/sql-text.js";
import { derivedWith, joined, once } from "../lazy.js";
import type { Row } from "../live.js";
import { arrayTypeName, isOfKind, objectsOf, objectsWhere, rowsByObject, schemasOf } from "../members.js";
import type { ColumnDef, DomainDef, SchemaObject, Snapshot, TableDef, TypeDef, ViewDef } from "../model.js";
import { schemaOid } from "../names/schemas.js";
import { BOOTSTRAP_ROLE, COLLATIONS, SYSTEM_SCHEMAS } from "../system/oids.js";
import { builtinTypeRows, procRowsByName, type TypeRow, typeRowsByOid } from "../system/recorded.js";
import { systemRelations } from "../system/relations.js";
import { fromSchema, type RowSources } from "./source.js";

const TYPED_KINDS = ["enum", "domain", "composite", "table", "view"] as const;

const ENUM_LAYOUT = { typlen: 4, typbyval: true, typalign: "i", typstorage: "p" } as const;
const ARRAY_LAYOUT = { typlen: -1, typbyval: false, typalign: "i", typstorage: "x" } as const;
const COMPOSITE_LAYOUT = { ...ARRAY_LAYOUT, typalign: "d" } as const;

export const typeSources: RowSources = {
  pg_type: fromSchema(typeRows, {
    typispreferred: false,
    typisdefined: true,
    typdelim: ",",
    typrelid: 0,
    typsubscript: 0,
    typelem: 0,
    typarray: 0,
    typmodin: 0,
    typmodout: 0,
    typanalyze: 0,
    typnotnull: false,
    typbasetype: 0,
    typtypmod: -1,
    typndims: 0,
    typcollation: 0,
  }),
  pg_enum: fromSchema((snapshot) =>
    objectsOf(snapshot, "enum").flatMap(({ oid: enumtypid, labels }) =>
      labels.map(({ oid, label, sortOrder }) => ({ oid, enumtypid, enumsortorder: sortOrder, enumlabel: label })),
    ),
  ),
};

function procOid(name: string): number {
  return procRowsByName(name)[0]?.oid ?? 0;
}

function ioFunctions(prefix: string): Row {
  return {
    typinput: procOid(`${prefix}_in`),
    typoutput: procOid(`${prefix}_out`),
    typreceive: procOid(`${prefix}_recv`),
    typsend: procOid(`${prefix}_send`),
  };
}

const kinds = once(() => ({
  enum: { typtype: "e", typcategory: "E", ...ENUM_LAYOUT, ...ioFunctions("enum") },
  composite: { typtype: "c", typcategory: "C", ...COMPOSITE_LAYOUT, ...ioFunctions("record") },
  array: {
    typtype: "b",
    typcategory: "A",
    ...ARRAY_LAYOUT,
    ...ioFunctions("array"),
    typsubscript: procOid("array_subscript_handler"),
    typanalyze: procOid("array_typanalyze"),
  },
}));

type Layout = Pick<TypeRow, "typlen" | "typbyval" | "typalign" | "typstorage">;

export function layoutOf(type: ValueType): Layout {
  const { typlen, typbyval, typalign, typstorage } =
    typeRowsByOid(type.pg.oid)[0] ??
    (type.pg.labels ? ENUM_LAYOUT : (type.element ?? type).fields ? COMPOSITE_LAYOUT : ARRAY_LAYOUT);
  return { typlen, typbyval, typalign, typstorage };
}

export function collationOf({ type, collation }: Pick<ColumnDef, "type" | "collation">): number {
  return (
    COLLATIONS.get(collation ?? (type.domain ?? type.element?.domain)?.collation ?? "") ??
    typeRowsByOid(type.pg.oid)[0]?.typcollation ??
    0
  );
}

function withArray(type: Row, arrayName: string): Row[] {
  const { oid: typelem, typarray: oid, typnamespace, typowner, typcollation } = type;
  const typalign = type.typalign === "d" ? "d" : "i";
  return [type, { ...kinds().array, typalign, oid, typname: arrayName, typnamespace, typowner, typelem, typcollation }];
}

const systemRowTypes = once(() =>
  systemRelations().flatMap(({ oid: typrelid, schema, name: typname, rowType: oid, arrayType: typarray }) => {
    const place = { typnamespace: SYSTEM_SCHEMAS.get(schema), typowner: BOOTSTRAP_ROLE.oid };
    return withArray({ ...kinds().composite, ...place, oid, typname, typarray, typrelid }, `_${typname}`);
  }),
);

const userTypeRows = rowsByObject(...TYPED_KINDS);

/** A domain's default can name any other object, and the array of `_t` is named after that of `t`. */
const dependsOnOthers = ({ kind, name }: SchemaObject) => kind === "domain" || name.startsWith("_");
const dependent = objectsWhere(dependsOnOthers);

function typeRows(snapshot: Snapshot, owner: number): Row[] {
  const rowsOf = (object: Typed) => {
    const value = object.kind === "domain" ? object.default : undefined;
    const text = value && printSql({ snapshot, database: "", searchPath: ["public"] }, value.text);
    return typesOf(object, owner, schemaOid(snapshot, object.schema), arrayTypeName(snapshot, object), text);
  };
  return joined(
    builtinTypeRows(),
    systemRowTypes(),
    dependent(snapshot).flatMap((object) => (isOfKind(object, TYPED_KINDS) ? rowsOf(object) : [])),
    userTypeRows(
      snapshot,
      (object) => (dependsOnOthers(object) ? [] : rowsOf(object)),
      owner,
      schemasOf(snapshot),
      dependent(snapshot),
    ),
  );
}

type Typed = TypeDef | TableDef | ViewDef;

const typesOf = derivedWith(
  (
    object: Typed,
    typowner: number,
    typnamespace: number | undefined,
    arrayName: string,
    typdefault: string | undefined,
  ) => withArray({ ...typeRow(object), typname: object.name, typnamespace, typowner, typdefault }, arrayName),
);

function typeRow(object: Typed): Row {
  if ("typeOid" in object) {
    return { ...kinds().composite, oid: object.typeOid, typarray: object.arrayTypeOid, typrelid: object.oid };
  }
  const oids = { oid: object.oid, typarray: object.arrayOid };
  if (object.kind === "domain") return { ...domainRow(object), ...oids };
  return object.kind === "enum"
    ? { ...kinds().enum, ...oids }
    : { ...kinds().composite, ...oids, typrelid: object.relationOid };
}

function domainRow({ base, notNull, collation, default: value }: DomainDef): Row {
  const output = typeRowsByOid(base.pg.oid)[0] ?? kinds()[base.element ? "array" : base.fields ? "composite" : "enum"];
  return {
    ...layoutOf(base),
    typtype: "d",
    typcategory: base.pg.category,
    typinput: procOid("domain_in"),
    typreceive: procOid("domain_recv"),
    typoutput: (output as Row).typoutput,
    typsend: (output as Row).typsend,
    typnotnull: notNull,
    typbasetype: declaredOid(base),
    typtypmod: base.domain ? -1 : base.typmod,
    typndims: base.domain ? 0 : (base.dimensions ?? 0),
    typcollation: collationOf({ type: base, collation }),
    typdefaultbin: value && nodeTree(0, [value]),
  };
}
