import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { PgError, SqlState } from "../errors.js";
import type { CatalogContext, RoleFacts } from "./live.js";
import { BOOTSTRAP_ROLE, DATABASE_OWNER_ROLE, PREDEFINED_ROLES } from "./system/oids.js";

export interface Role extends RoleFacts {
  readonly oid: number;
  readonly canLogin: boolean;
}

const BUILTIN_ROLES: readonly Role[] = [
  BOOTSTRAP_ROLE,
  DATABASE_OWNER_ROLE,
  ...Object.entries(PREDEFINED_ROLES).map(([name, oid]) => ({ name, oid })),
].map((role) => ({ ...role, superuser: role === BOOTSTRAP_ROLE, readOnly: false, canLogin: false }));

const POSTGRES_DATABASE_OID = 5;
const HASHED_OIDS = 2 ** 30;

/**
 * Users and databases live in the configuration, so their OIDs come from their names. They lie above the OIDs of
 * schema objects, and below 2^31 because some drivers read an OID into a signed integer.
 */
const hashedOids = new LRUCache<string, number>({
  max: 10_000,
  memoMethod: (key) => HASHED_OIDS + (createHash("sha256").update(key).digest().readUInt32BE() % HASHED_OIDS),
});

export function roleOid(name: string): number {
  return BUILTIN_ROLES.find((role) => role.name === name)?.oid ?? hashedOids.memo(`role ${name}`);
}

export function databaseOid(name: string): number {
  return name === "postgres" ? POSTGRES_DATABASE_OID : hashedOids.memo(`database ${name}`);
}

/** The users that the session may see, and the built-in roles. */
export function rolesOf({ live }: CatalogContext): Role[] {
  const users = live.roles().map(({ name, superuser, readOnly }) => {
    return { oid: roleOid(name), name, superuser, readOnly, canLogin: true };
  });
  return [...users, ...BUILTIN_ROLES.filter(({ oid }) => !users.some((user) => user.oid === oid))];
}

export function roleByOid(context: CatalogContext, oid: number): Role | undefined {
  return rolesOf(context).find((role) => role.oid === oid);
}

export function roleName(context: CatalogContext, oid: number): string | undefined {
  const { user } = context.environment;
  return oid === roleOid(user) ? user : roleByOid(context, oid)?.name;
}

export function roleNamed(context: CatalogContext, name: string): Role {
  const role = rolesOf(context).find((each) => each.name === name);
  if (!role) throw new PgError(SqlState.undefinedObject, `role "${name}" does not exist`);
  return role;
}
