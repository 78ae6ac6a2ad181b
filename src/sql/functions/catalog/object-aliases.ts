/** The reg* types, which read and print an OID as a name. */

import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import type { Schema } from "../../schema.js";
import { type Cast, type CastDefinition, type CastTable, cast, type FunctionTable } from "../table.js";

/** A schema that can look a name up while a statement is compiled. */
export interface ObjectLookup {
  /** `alias` is the name of a reg* type. Throws PostgreSQL's error if there is no such object. */
  objectOid(alias: string, text: string, database: string, searchPath: readonly string[]): number;
}

const FINDABLE = ["class", "type", "proc", "procedure", "oper", "operator", "namespace", "role", "collation"];
const ALIASES = [...FINDABLE, "config", "dictionary"].map((kind) => `reg${kind}`);

const SAME = "$1";
const INTEGERS = ["int2", "int4", "int8"];

function canLookUp(schema: Schema): schema is Schema & ObjectLookup {
  return "objectOid" in schema;
}

/** A literal becomes its OID at once, so a default or a view follows the object when it is renamed. */
function fromText({ value, target, environment, template }: Cast): string | Expr {
  const alias = target.pg.name;
  if (typeof value.constant !== "string" || alias === "regrole" || !canLookUp(environment.schema)) {
    return template(`duckgres_object_oid('${alias}', $1)`);
  }
  const oid = environment.schema.objectOid(alias, value.constant, environment.database, environment.searchPath);
  return { sql: `CAST(${oid} AS UINTEGER)`, type: target, constant: String(oid) };
}

/** Between an integer and an alias, a value goes as it does between that integer and `oid`. */
function viaOid({ value, target, cast: convert }: Cast): string {
  const fromInteger = INTEGERS.includes(value.type.pg.name);
  return (fromInteger ? convert(value, T.oid) : convert({ sql: value.sql, type: T.oid }, target)).sql;
}

function castsOf(alias: string): [string, CastDefinition][] {
  return [
    ...INTEGERS.map((integer): [string, CastDefinition] => [`${integer} as ${alias}`, cast("implicit", viaOid)]),
    [`${alias} as int4`, cast("assignment", viaOid)],
    [`${alias} as int8`, cast("assignment", viaOid)],
    [`oid as ${alias}`, cast("implicit", SAME)],
    [`${alias} as oid`, cast("implicit", SAME)],
    [`text as ${alias}`, cast("explicit", fromText)],
    [`${alias} as text`, cast("assignment", `duckgres_object_name('${alias}', $1)`)],
  ];
}

export const aliasCasts: CastTable = {
  ...Object.fromEntries(ALIASES.flatMap(castsOf)),
  "text as regclass": cast("implicit", fromText),
  "varchar as regclass": cast("implicit", fromText),
  "regproc as regprocedure": cast("implicit", SAME),
  "regprocedure as regproc": cast("implicit", SAME),
  "regoper as regoperator": cast("implicit", SAME),
  "regoperator as regoper": cast("implicit", SAME),
  "xid as text": cast("assignment"),
};

export const aliasFunctions: FunctionTable = Object.fromEntries(
  FINDABLE.map((kind) => [`to_reg${kind}(text) reg${kind}`, `duckgres_find_object('reg${kind}', $1)`]),
);
