import { SqlState } from "../../../errors.js";
import { raise } from "../../expr.js";
import type { FunctionTable } from "../table.js";

/** SQL for an object's OID, given SQL for its name. */
type Lookup = (name: string) => string;

/** A way to pass one argument: its types, and SQL for the OID given the number of its first placeholder. */
type Form = readonly [types: readonly string[], oid: (first: number) => string];

const byAlias =
  (alias: string): Lookup =>
  (name) =>
    `duckgres_object_oid('${alias}', ${name})`;

function among(what: string, oids: Readonly<Record<string, number>>): Lookup {
  const cases = Object.entries(oids).map(([name, oid]) => `WHEN '${name}' THEN CAST(${oid} AS UINTEGER)`);
  return (name) => {
    const missing = raise(SqlState.undefinedObject, `${what} "`, `${name} || '" does not exist'`);
    return `CASE ${name} ${cases.join(" ")} ELSE ${missing} END`;
  };
}

function forms(nameType: string, lookup: Lookup): Form[] {
  return [
    [[nameType], (first) => lookup(`$${first}`)],
    [["oid"], (first) => `$${first}`],
  ];
}

const ROLES = forms("name", (name) => `duckgres_role_oid(${name})`);
const RELATIONS = forms("text", byAlias("regclass"));

/** Rights are the same for all columns of a table, so a column only has to exist. */
const COLUMNS = RELATIONS.flatMap(([types, table]): Form[] => [
  [[...types, "text"], (at) => `CASE WHEN duckgres_column_number(${table(at)}, $${at + 1}) <> 0 THEN ${table(at)} END`],
  [[...types, "int2"], (at) => `CASE WHEN duckgres_has_column(${table(at)}, $${at + 1}) THEN ${table(at)} END`],
]);

/** Each takes a role or none, then the object, then the privileges. */
function inquiry(name: string, kind: string, objects: readonly Form[]): FunctionTable {
  const roles: Form[] = [[[], () => "duckgres_current_role()"], ...ROLES];
  const entries = roles.flatMap(([roleTypes, role]) =>
    objects.map(([objectTypes, object]) => {
      const types = [...roleTypes, ...objectTypes, "text"];
      const call = `duckgres_has_privilege('${kind}', ${role(1)}, ${object(roleTypes.length + 1)}, $${types.length})`;
      return [`${name}(${types.join(", ")}) bool`, call];
    }),
  );
  return Object.fromEntries(entries);
}

export const privilegeFunctions: FunctionTable = {
  ...inquiry("has_table_privilege", "table", RELATIONS),
  ...inquiry("has_any_column_privilege", "column", RELATIONS),
  ...inquiry("has_column_privilege", "column", COLUMNS),
  ...inquiry("has_sequence_privilege", "sequence", RELATIONS),
  ...inquiry(
    "has_schema_privilege",
    "schema",
    forms("text", (name) => `duckgres_schema_oid(${name})`),
  ),
  ...inquiry(
    "has_database_privilege",
    "database",
    forms("text", (name) => `duckgres_database_oid(${name})`),
  ),
  ...inquiry("has_function_privilege", "function", forms("text", byAlias("regprocedure"))),
  ...inquiry("has_type_privilege", "type", forms("text", byAlias("regtype"))),
  ...inquiry("has_language_privilege", "language", forms("text", among("language", { internal: 12, c: 13, sql: 14 }))),
  ...inquiry(
    "has_tablespace_privilege",
    "tablespace",
    forms("text", among("tablespace", { pg_default: 1663, pg_global: 1664 })),
  ),
  ...inquiry("pg_has_role", "role", ROLES),
  "pg_get_userbyid(oid) name": "duckgres_role_name($1)",
  "acldefault(char, oid) aclitem[]": "duckgres_acldefault($1, $2)",
  "aclexplode(aclitem[]) setof (grantor oid, grantee oid, privilege_type text, is_grantable bool)":
    "duckgres_aclexplode($1)",
  "makeaclitem(oid, oid, text, bool) aclitem": "duckgres_makeaclitem($1, $2, $3, $4)",
  "row_security_active(oid) bool": "$1 <> $1",
  "row_security_active(text) bool": "duckgres_object_oid('regclass', $1) = 0",
  "=(aclitem, aclitem) bool": "$1 = $2",
};
