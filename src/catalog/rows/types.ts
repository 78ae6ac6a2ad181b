import { derivedWith, gathered, once } from "../lazy.js";
import type { Row } from "../live.js";
import { arrayTypeName, objectsOf } from "../members.js";
import type { EnumDef, Snapshot, TableDef, ViewDef } from "../model.js";
import { schemaOid } from "../names/schemas.js";
import { BOOTSTRAP_ROLE, SYSTEM_SCHEMAS } from "../system/oids.js";
import { builtinTypeRows, procRowsByName } from "../system/recorded.js";
import { systemRelations } from "../system/relations.js";
import { fromSchema, type RowSources } from "./source.js";

export const ENUM_LAYOUT = { typlen: 4, typbyval: true, typalign: "i", typstorage: "p" } as const;
export const ARRAY_LAYOUT = { typlen: -1, typbyval: false, typalign: "i", typstorage: "x" } as const;
const COMPOSITE_LAYOUT = { ...ARRAY_LAYOUT, typalign: "d" } as const;

export const typeSources: RowSources = {
  pg_type: fromSchema((snapshot, owner) => [...builtinTypeRows(), ...systemRowTypes(), ...userTypes(snapshot, owner)], {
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

interface DerivedType {
  readonly oid: number;
  readonly typname: string;
  readonly typnamespace: number | undefined;
  readonly typowner: number;
  readonly typarray: number;
  /** 0 for an enum. */
  readonly typrelid: number;
}

function withArray(type: DerivedType, arrayName: string): Row[] {
  const kind = type.typrelid === 0 ? kinds().enum : kinds().composite;
  const { typarray: oid, typnamespace, typowner } = type;
  return [
    { ...kind, ...type },
    { ...kinds().array, typalign: kind.typalign, oid, typname: arrayName, typnamespace, typowner, typelem: type.oid },
  ];
}

const systemRowTypes = once(() =>
  systemRelations().flatMap(({ oid: typrelid, schema, name: typname, rowType: oid, arrayType: typarray }) => {
    const typnamespace = SYSTEM_SCHEMAS.get(schema);
    return withArray({ oid, typname, typnamespace, typowner: BOOTSTRAP_ROLE.oid, typarray, typrelid }, `_${typname}`);
  }),
);

function userTypes(snapshot: Snapshot, owner: number): Row[] {
  return gathered(objectsOf(snapshot, "enum", "table", "view"), (object) =>
    typesOf(object, owner, schemaOid(snapshot, object.schema), arrayTypeName(snapshot, object)),
  );
}

const typesOf = derivedWith(
  (object: EnumDef | TableDef | ViewDef, typowner: number, typnamespace: number | undefined, arrayName: string) => {
    const oids =
      object.kind === "enum"
        ? { oid: object.oid, typarray: object.arrayOid, typrelid: 0 }
        : { oid: object.typeOid, typarray: object.arrayTypeOid, typrelid: object.oid };
    return withArray({ ...oids, typname: object.name, typnamespace, typowner }, arrayName);
  },
);
