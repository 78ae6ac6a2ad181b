import { parseSync } from "libpg-query";
import { PgError, SqlState } from "../../errors.js";
import { builtinTypeByOid, formatType, T } from "../../types/index.js";
import { entryOf } from "../members.js";
import type { Scope } from "../scope.js";
import { typeRowsByOid } from "../system/recorded.js";
import { systemRelationOfType } from "../system/relations.js";
import { dotted, nameOf } from "./identifiers.js";
import { arrayTypeOf, findObject, objectName, types } from "./objects.js";

/** With a typmod of -1, `character` and `bit` would be read back as having length 1. */
const UNLIMITED: ReadonlyMap<number, string> = new Map([
  [T.bpchar.pg.oid, "bpchar"],
  [T.bit.pg.oid, '"bit"'],
]);

/** Longer than any type's name with its schema and modifiers, and too short to overflow the parser's stack. */
const MAX_TYPE_TEXT = 500;

function elementOf({ snapshot }: Scope, oid: number): number | undefined {
  const [builtin] = typeRowsByOid(oid);
  if (builtin) return builtin.typname.startsWith("_") ? builtin.typelem : undefined;
  const system = systemRelationOfType(oid);
  if (system) return system.arrayType === oid ? system.rowType : undefined;
  const element = entryOf(snapshot, oid, "arrayType")?.element;
  return element && ("typeOid" in element ? element.typeOid : element.oid);
}

/** `format_type`. Undefined if there is no such type. */
export function typeName(scope: Scope, oid: number, typmod: number | null = null): string | undefined {
  const element = elementOf(scope, oid);
  if (element !== undefined) return `${typeName(scope, element, typmod)}[]`;
  const builtin = builtinTypeByOid(oid);
  if (!builtin) return objectName(scope, types, oid);
  return (typmod === -1 ? UNLIMITED.get(oid) : undefined) ?? formatType({ ...builtin, typmod: typmod ?? -1 });
}

/** The type that text such as `double precision[]` names. */
export function readType(scope: Scope, text: string): number {
  const { names = [], arrayBounds } = parseTypeName(text);
  const parts = names.map((node) => ("String" in node ? (node.String.sval ?? "") : ""));
  const name = nameOf(parts, scope.database);
  const element = findObject(scope, types, name);
  const isArray = element !== undefined && elementOf(scope, element) !== undefined;
  const oid = element !== undefined && arrayBounds && !isArray ? arrayTypeOf(scope.snapshot, element) : element;
  if (oid) return oid;
  throw new PgError(SqlState.undefinedObject, `type "${dotted(name)}${arrayBounds ? "[]" : ""}" does not exist`);
}

/** DROP TYPE is the statement whose grammar takes a type's name and nothing else. It is parsed, never run. */
function parseTypeName(text: string) {
  const invalid = new PgError(SqlState.syntaxError, `invalid type name "${text}"`);
  if (text.length > MAX_TYPE_TEXT) throw invalid;
  try {
    const [first, ...others] = parseSync(`DROP TYPE IF EXISTS ${text}\nRESTRICT`).stmts ?? [];
    const objects = first?.stmt && "DropStmt" in first.stmt ? (first.stmt.DropStmt.objects ?? []) : [];
    const [only] = objects;
    if (only && "TypeName" in only && objects.length === 1 && others.length === 0) return only.TypeName;
  } catch {
    // The parser's message would quote the statement above, which the client did not write.
  }
  throw invalid;
}
