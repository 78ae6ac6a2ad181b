import { PgError, SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import { defaultAcl, grantsOf, itemOf } from "../acl.js";
import { requireSchema } from "../names/aliases.js";
import { hasPrivilege } from "../privileges.js";
import { databaseOid, roleName, roleNamed, roleOid } from "../roles.js";
import { bool, type CatalogScript, define, listOf, oid, row, text } from "./script.js";

const PUBLIC_ROLE = 0;

export const accessScripts: readonly CatalogScript[] = [
  define("database", [], text, ({ database }) => database),
  define("database_oid", [text], oid, ({ context }, name) => {
    if (context.live.databases().includes(name)) return databaseOid(name);
    throw new PgError(SqlState.invalidCatalogName, `database "${name}" does not exist`);
  }),
  define("schema_oid", [text], oid, requireSchema),
  define("current_role", [], oid, ({ context }) => roleOid(context.environment.user)),
  define("role_oid", [text], oid, ({ context }, name) =>
    name === "public" ? PUBLIC_ROLE : roleNamed(context, name).oid,
  ),
  define("role_name", [oid], text, ({ context }, id) => roleName(context, id) ?? `unknown (OID=${id})`),
  define("may_write", [], bool, ({ context }) => !roleNamed(context, context.environment.user).readOnly),
  define("has_privilege", [text, oid, oid, text], bool, ({ context }, ...args) => hasPrivilege(context, ...args)),
  define("acldefault", [text, oid], listOf(text), ({ context }, kind, owner) =>
    defaultAcl(kind, roleName(context, owner) ?? String(owner)),
  ),
  define("makeaclitem", [oid, oid, text, bool], text, ({ context }, grantee, grantor, privilege, grantable) => {
    const name = (id: number) => (id === PUBLIC_ROLE ? "" : (roleName(context, id) ?? String(id)));
    return itemOf({ grantee: name(grantee), grantor: name(grantor), privilege, grantable });
  }),
  define("aclexplode", [listOf(text)], listOf(row(T.oid, T.oid, T.text, T.bool)), (_, items) =>
    items
      .flatMap(grantsOf)
      .map(({ grantor, grantee, privilege, grantable }) => [
        roleOid(grantor),
        grantee === "" ? PUBLIC_ROLE : roleOid(grantee),
        privilege,
        grantable,
      ]),
  ),
];
