import type { Column } from "../../sql/schema.js";
import { builtinTypeByOid, T, type ValueType } from "../../types/index.js";
import { once } from "../lazy.js";
import { indexed, recorded, typeRowsByOid } from "./recorded.js";

/** A table or view of pg_catalog or information_schema, with PostgreSQL's shape. */
export interface SystemRelation {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: "r" | "v";
  readonly rowType: number;
  readonly arrayType: number;
  /** Shared by all databases of a PostgreSQL cluster. */
  readonly shared: boolean;
  /** PostgreSQL lets everyone read it. */
  readonly public: boolean;
  /** A table's end with `tableoid` and `xmin`. */
  readonly columns: readonly SystemColumn[];
}

export interface SystemColumn extends Column {
  /** `atttypid`. Where that is a domain, `type` is its base type. */
  readonly declaredType: number;
}

type Shape = Omit<SystemRelation, "columns"> & { readonly columns: readonly (readonly [string, number, boolean])[] };

const ROW_IDENTITY: readonly SystemColumn[] = [
  { name: "tableoid", number: -6, type: T.oid, declaredType: T.oid.pg.oid, notNull: true },
  { name: "xmin", number: -2, type: T.xid, declaredType: T.xid.pg.oid, notNull: true },
];

/** A built-in type or domain as a client receives it. */
export function systemValueType(oid: number): ValueType | undefined {
  const [row] = typeRowsByOid(oid);
  const base = builtinTypeByOid(row?.typbasetype || oid);
  return base && row?.typbasetype ? { ...base, typmod: row.typtypmod } : base;
}

const shapes = recorded<Shape>("relations");

export const systemRelations = once((): readonly SystemRelation[] =>
  shapes().map((shape) => {
    const columns = shape.columns.map(([name, declaredType, notNull], index) => ({
      name,
      number: index + 1,
      // One column is an array of another catalog's rows, and that column never has a value.
      type: systemValueType(declaredType) ?? T.anyarray,
      declaredType,
      notNull,
    }));
    return { ...shape, columns: shape.kind === "r" ? [...columns, ...ROW_IDENTITY] : columns };
  }),
);

const byName = indexed(systemRelations, ({ name }) => name);
const byOid = indexed(systemRelations, ({ oid }) => oid);
const byRowType = indexed(systemRelations, ({ rowType }) => rowType);
const byArrayType = indexed(systemRelations, ({ arrayType }) => arrayType);

export function systemRelation(schema: string, name: string): SystemRelation | undefined {
  return byName(name).find((relation) => relation.schema === schema);
}

export function systemRelationByOid(oid: number): SystemRelation | undefined {
  return byOid(oid)[0];
}

/** The relation whose row type, or array of that, has the OID. */
export function systemRelationOfType(oid: number): SystemRelation | undefined {
  return byRowType(oid)[0] ?? byArrayType(oid)[0];
}
