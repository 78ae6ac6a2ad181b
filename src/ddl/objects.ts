/** The object that DROP, COMMENT, RENAME and their like name, whatever its kind. */

import type { Node, ObjectType, ObjectWithArgs } from "@pgsql/types";
import type { CompositeDef, DomainDef, RoutineDef, SchemaDef, TypeDef } from "../catalog/model.js";
import { foldCase } from "../catalog/store/index.js";
import { PgError, SqlState } from "../errors.js";
import type { QualifiedName } from "../sql/schema.js";
import { items, names, unwrap, unwrapAll } from "../sql/tree/nodes.js";
import { type DdlContext, ForDuckDb } from "./context.js";
import {
  dotted,
  getTarget,
  lacksSchema,
  missingSchema,
  nameOfParts,
  notA,
  type RelationWord,
  requireOwnDatabase,
  SYSTEM_SCHEMAS,
  search,
} from "./lookup.js";
import { routineType } from "./routine-types.js";

export const RELATION_WORDS: { readonly [Type in ObjectType]?: RelationWord } = {
  OBJECT_TABLE: "table",
  OBJECT_VIEW: "view",
  OBJECT_MATVIEW: "materialized view",
  OBJECT_SEQUENCE: "sequence",
  OBJECT_INDEX: "index",
};

const SPELLINGS: { readonly [Type in ObjectType]?: string } = {
  ...RELATION_WORDS,
  OBJECT_FDW: "foreign-data wrapper",
  OBJECT_FOREIGN_SERVER: "server",
  OBJECT_OPCLASS: "operator class",
  OBJECT_OPFAMILY: "operator family",
  OBJECT_STATISTIC_EXT: "statistics",
  OBJECT_TSCONFIGURATION: "text search configuration",
  OBJECT_TSDICTIONARY: "text search dictionary",
  OBJECT_TSPARSER: "text search parser",
  OBJECT_TSTEMPLATE: "text search template",
};

export function objectWord(type: ObjectType = "OBJECT_TABLE"): string {
  return SPELLINGS[type] ?? type.slice("OBJECT_".length).toLowerCase().replaceAll("_", " ");
}

export function tagFor(verb: string, type: ObjectType | undefined): string {
  return `${verb} ${objectWord(type).toUpperCase().replace("-", " ")}`;
}

export function partsOf(node: Node | undefined): string[] {
  const parts = unwrap(node, "TypeName")?.names ?? unwrap(node, "ObjectWithArgs")?.objname;
  return names(parts ?? (node && "String" in node ? [node] : items(node)));
}

/** An object, or the error to give for its absence. */
export type Lookup<Found> = Found | PgError;

export function found<Found>(lookup: Lookup<Found>): Found {
  if (lookup instanceof PgError) throw lookup;
  return lookup;
}

export function findSchema(context: DdlContext, name: string): Lookup<SchemaDef> {
  if (SYSTEM_SCHEMAS.has(name)) throw new PgError(SqlState.insufficientPrivilege, `must be owner of schema ${name}`);
  return context.snapshot.schema(name) ?? missingSchema(name);
}

/** DuckDB's syntax makes kinds of type that the model lacks, such as a name for a STRUCT. */
export async function leaveOwnTypeToDuckDb({ connection }: DdlContext, name: string): Promise<void> {
  const types = await connection.rows("SELECT type_name FROM duckdb_types() WHERE NOT internal AND labels IS NULL");
  if (types.some(([other]) => foldCase(String(other)) === foldCase(name))) throw new ForDuckDb();
}

export async function findType(context: DdlContext, name: QualifiedName): Promise<Lookup<TypeDef>> {
  await requireOwnDatabase(context, name);
  if (lacksSchema(context, name)) return missingSchema(name.schema ?? "");
  const { snapshot } = context;
  const type = search(context, name, (schema) => snapshot.type(schema, name.name));
  if (type) return type;
  await leaveOwnTypeToDuckDb(context, name.name);
  return new PgError(SqlState.undefinedObject, `type "${dotted(name)}" does not exist`);
}

export async function findDomain(context: DdlContext, name: QualifiedName): Promise<Lookup<DomainDef>> {
  const type = await findType(context, name);
  if (type instanceof PgError || type.kind === "domain") return type;
  throw new PgError(SqlState.wrongObjectType, `${type.name} is not a domain`);
}

export async function findComposite(context: DdlContext, name: QualifiedName): Promise<CompositeDef> {
  const type = await findType(context, name);
  if (!(type instanceof PgError) && type.kind === "composite") return type;
  throw notA(await getTarget(context, name), "composite type");
}

export function findRoutine(
  context: DdlContext,
  { objname, objargs, args_unspecified }: ObjectWithArgs = {},
): Lookup<RoutineDef> {
  const name = nameOfParts(names(objname));
  if (lacksSchema(context, name)) return missingSchema(name.schema ?? "");
  let types: string[];
  try {
    types = unwrapAll(objargs, "TypeName").map((type) => routineType(context, type).pg.sqlName);
  } catch (error) {
    if (error instanceof PgError && error.code === SqlState.undefinedObject) return error;
    throw error;
  }
  const fits = ({ parameters }: RoutineDef) =>
    args_unspecified || String(parameters.map(({ type }) => type.pg.sqlName)) === String(types);
  const [routine, other] =
    search(context, name, (schema) => {
      const fitting = context.snapshot.routines(schema, name.name).filter(fits);
      return fitting.length > 0 ? fitting : undefined;
    }) ?? [];
  if (routine && other && !routine.native) {
    throw new PgError(SqlState.ambiguousFunction, `function name "${dotted(name)}" is not unique`, {
      hint: "Specify the argument list to select the function unambiguously.",
    });
  }
  const missing = args_unspecified
    ? `could not find a function named "${dotted(name)}"`
    : `function ${dotted(name)}(${types.join(", ")}) does not exist`;
  return routine ?? new PgError(SqlState.undefinedFunction, missing);
}

/** A schema, type or function. Nothing for a relation; and of PostgreSQL's other kinds of object, none exists. */
export async function findObject(context: DdlContext, type: ObjectType | undefined, node: Node | undefined) {
  const parts = partsOf(node);
  switch (type) {
    case "OBJECT_SCHEMA":
      return findSchema(context, parts.join());
    case "OBJECT_TYPE":
      return findType(context, nameOfParts(parts));
    case "OBJECT_DOMAIN":
      return findDomain(context, nameOfParts(parts));
    case "OBJECT_FUNCTION":
    case "OBJECT_ROUTINE":
      return findRoutine(context, unwrap(node, "ObjectWithArgs"));
    default: {
      const callable = unwrap(node, "ObjectWithArgs") !== undefined;
      return new PgError(
        callable ? SqlState.undefinedFunction : SqlState.undefinedObject,
        `${objectWord(type)} "${parts.at(-1) ?? ""}" does not exist`,
      );
    }
  }
}
