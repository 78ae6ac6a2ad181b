/** The reg* types: OIDs that are read and printed as names. regrole is in roles.ts, since it needs the session. */

import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import type { QualifiedName } from "../../sql/schema.js";
import type { Scope } from "../scope.js";
import { operatorRowsByName, operatorRowsByOid } from "../system/recorded.js";
import { dotted, identifier, readName } from "./identifiers.js";
import {
  collations,
  findObject,
  findProc,
  findProcs,
  objectName,
  placeOfProc,
  procName,
  qualified,
  relations,
} from "./objects.js";
import { listedSchemaName, schemaName, schemaOid } from "./schemas.js";
import { readType, typeName } from "./type-names.js";

interface Alias {
  read(scope: Scope, text: string): number;
  print(scope: Scope, oid: number): string | undefined;
}

const MAX_OID = 2 ** 32 - 1;
/** Enough for a function with 100 arguments, and little enough for the patterns below to be quick on any text. */
const LONGEST_TEXT = 4000;
const SIGNATURE = /^((?:"[^"]*"|[^("])+)\((.*)\)\s*$/s;
const ARGUMENT = /(?:"[^"]*"|\([^)]*\)|[^,])+/g;

function missing(code: SqlStateCode, what: string): never {
  throw new PgError(code, `${what} does not exist`);
}

export function requireSchema(scope: Scope, name: string): number {
  return schemaOid(scope.snapshot, name) ?? missing(SqlState.invalidSchemaName, `schema "${name}"`);
}

function inExistingSchema(scope: Scope, text: string): QualifiedName {
  const name = readName(text, scope.database);
  if (name.schema !== undefined) requireSchema(scope, name.schema);
  return name;
}

export function bareName(scope: Pick<Scope, "database">, text: string): string {
  const { schema, name } = readName(text, scope.database);
  if (schema !== undefined) throw new PgError(SqlState.invalidName, "invalid name syntax");
  return name;
}

function only(found: readonly { oid: number }[], none: string, many: string): number {
  if (found.length > 1) throw new PgError(SqlState.ambiguousFunction, many);
  if (found[0]) return found[0].oid;
  throw new PgError(SqlState.undefinedFunction, none);
}

function readSignature(scope: Scope, text: string): { name: QualifiedName; types: number[] } {
  const [, name, list = ""] = SIGNATURE.exec(text) ?? [];
  if (!name) throw new PgError(SqlState.invalidTextRepresentation, "expected a left parenthesis");
  const written = list.trim().match(ARGUMENT) ?? [];
  const types = written.map((type) => (type.trim().toLowerCase() === "none" ? 0 : readType(scope, type)));
  return { name: inExistingSchema(scope, name), types };
}

function printSignature(scope: Scope, name: string, types: readonly number[]): string {
  return `${name}(${types.map((oid) => typeName(scope, oid) ?? "NONE").join(",")})`;
}

/** There is no text search here, so no configuration or dictionary has a name. */
function textSearch(what: string): Alias {
  return {
    read: (_, text) => missing(SqlState.undefinedObject, `text search ${what} "${text}"`),
    print: () => undefined,
  };
}

const ALIASES: Readonly<Record<string, Alias>> = {
  regclass: {
    read(scope, text) {
      const name = inExistingSchema(scope, text);
      return findObject(scope, relations, name) ?? missing(SqlState.undefinedTable, `relation "${dotted(name)}"`);
    },
    print: (scope, oid) => objectName(scope, relations, oid),
  },
  regtype: { read: readType, print: typeName },
  regnamespace: {
    read: (scope, text) => requireSchema(scope, bareName(scope, text)),
    print({ snapshot }, oid) {
      const name = schemaName(snapshot, oid);
      return name && identifier(listedSchemaName(name));
    },
  },
  regcollation: {
    read(scope, text) {
      const name = inExistingSchema(scope, text);
      const oid = findObject(scope, collations, name);
      return oid ?? missing(SqlState.undefinedObject, `collation "${dotted(name)}" for encoding "UTF8"`);
    },
    print: (scope, oid) => objectName(scope, collations, oid),
  },
  regproc: {
    read(scope, text) {
      const found = findProcs(scope, inExistingSchema(scope, text));
      return only(found, `function "${text}" does not exist`, `more than one function named "${text}"`);
    },
    print(scope, oid) {
      const proc = findProc(scope.snapshot, oid);
      if (!proc) return undefined;
      const overloaded = findProcs(scope, { name: proc.proname }).length > 1;
      return overloaded ? qualified(placeOfProc(scope.snapshot, proc)) : procName(scope, proc);
    },
  },
  regprocedure: {
    read(scope, text) {
      const { name, types } = readSignature(scope, text);
      const found = findProcs(scope, name).find((proc) => proc.proargtypes.join() === types.join());
      return found?.oid ?? missing(SqlState.undefinedFunction, `function "${text}"`);
    },
    print(scope, oid) {
      const proc = findProc(scope.snapshot, oid);
      return proc && printSignature(scope, procName(scope, proc), proc.proargtypes);
    },
  },
  regoper: {
    read(scope, text) {
      const found = operatorRowsByName(inExistingSchema(scope, text).name);
      return only(found, `operator does not exist: ${text}`, `more than one operator named ${text}`);
    },
    print(_, oid) {
      const name = operatorRowsByOid(oid)[0]?.oprname;
      return name && (operatorRowsByName(name).length > 1 ? `pg_catalog.${name}` : name);
    },
  },
  regoperator: {
    read(scope, text) {
      const { name, types } = readSignature(scope, text);
      const found = operatorRowsByName(name.name).filter((row) => `${row.oprleft},${row.oprright}` === types.join());
      return only(found, `operator does not exist: ${text}`, `more than one operator named ${text}`);
    },
    print(scope, oid) {
      const [row] = operatorRowsByOid(oid);
      return row && printSignature(scope, row.oprname, [row.oprleft, row.oprright]);
    },
  },
  regconfig: textSearch("configuration"),
  regdictionary: textSearch("dictionary"),
};

function aliasNamed(alias: string): Alias {
  return ALIASES[alias] ?? missing(SqlState.undefinedObject, `type "${alias}"`);
}

/** Every alias also reads a number, and `-` for no object. */
export function writtenOid(text: string): number | undefined {
  if (text === "-") return 0;
  if (!/^\d+$/.test(text)) return undefined;
  if (Number(text) <= MAX_OID) return Number(text);
  throw new PgError(SqlState.numericValueOutOfRange, `value "${text}" is out of range for type oid`);
}

export function aliasOid(scope: Scope, alias: string, text: string): number {
  if (text.length > LONGEST_TEXT) throw new PgError(SqlState.nameTooLong, "name is too long");
  const isOperatorName = text === "-" && alias.startsWith("regoper");
  return (isOperatorName ? undefined : writtenOid(text)) ?? aliasNamed(alias).read(scope, text);
}

export function aliasText(scope: Scope, alias: string, oid: number): string {
  if (oid === 0) return alias.startsWith("regoper") ? "0" : "-";
  return aliasNamed(alias).print(scope, oid) ?? String(oid);
}
