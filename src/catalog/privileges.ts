/** Access is granted by database in the configuration: a user may read all of it, and write all of it or none. */

import { PgError, SqlState } from "../errors.js";
import type { CatalogContext } from "./live.js";
import type { Snapshot } from "./model.js";
import { findProc, relations, types } from "./names/objects.js";
import { schemaName } from "./names/schemas.js";
import { databaseOid, type Role, roleByOid, roleOid } from "./roles.js";
import { scopeOf } from "./scope.js";
import { DATABASE_OWNER_ROLE, FIRST_USER_OID, SYSTEM_SCHEMAS } from "./system/oids.js";
import { systemRelationByOid } from "./system/relations.js";

interface Securable {
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  exists(oid: number, snapshot: Snapshot, context: CatalogContext): boolean;
  /** Only a superuser is told that it may write to it. */
  isSystem?(oid: number): boolean;
  /** Whether PUBLIC has `reads`. By default it has. */
  isPublic?(oid: number): boolean;
}

/** The roles that pg_monitor is a member of. */
const MONITORED = ["pg_read_all_settings", "pg_read_all_stats", "pg_stat_scan_tables"];
const GRANT_OPTION = / WITH (GRANT|ADMIN) OPTION$/;

const relation = {
  exists: (oid: number, snapshot: Snapshot) => relations.locate(snapshot, oid) !== undefined,
  isSystem: (oid: number) => systemRelationByOid(oid) !== undefined,
  isPublic: (oid: number) => systemRelationByOid(oid)?.public ?? false,
};

function sequenceExists(oid: number, snapshot: Snapshot): boolean {
  const place = relations.locate(snapshot, oid);
  if (!place || snapshot.objects.get(oid)?.kind === "sequence") return place !== undefined;
  throw new PgError(SqlState.wrongObjectType, `"${place.name}" is not a sequence`);
}

const builtin = { exists: (oid: number) => oid < FIRST_USER_OID, isSystem: () => true };

/** What the predefined roles have of every object, beyond what PUBLIC has. */
const PREDEFINED_RIGHTS = new Map([
  ["pg_read_all_data", ["SELECT", "USAGE"]],
  ["pg_write_all_data", ["INSERT", "UPDATE", "DELETE", "USAGE"]],
]);

const SECURABLES: Readonly<Record<string, Securable>> = {
  table: {
    ...relation,
    reads: ["SELECT"],
    writes: ["INSERT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER"],
  },
  column: { ...relation, reads: ["SELECT"], writes: ["INSERT", "UPDATE", "REFERENCES"] },
  sequence: { ...relation, reads: ["SELECT"], writes: ["USAGE", "UPDATE"], exists: sequenceExists },
  schema: {
    reads: ["USAGE"],
    writes: ["CREATE"],
    exists: (oid, snapshot) => schemaName(snapshot, oid) !== undefined,
    isSystem: (oid) => [...SYSTEM_SCHEMAS.values()].includes(oid),
    isPublic: (oid) => oid < FIRST_USER_OID && oid !== SYSTEM_SCHEMAS.get("pg_toast"),
  },
  database: {
    reads: ["CONNECT", "TEMPORARY", "TEMP"],
    writes: ["CREATE"],
    exists: (oid, _, { live }) => live.databases().some((name) => databaseOid(name) === oid),
  },
  function: { reads: ["EXECUTE"], writes: [], exists: (oid, snapshot) => findProc(snapshot, oid) !== undefined },
  type: { reads: ["USAGE"], writes: [], exists: (oid, snapshot) => types.locate(snapshot, oid) !== undefined },
  language: { ...builtin, reads: ["USAGE"], writes: [] },
  tablespace: { ...builtin, reads: [], writes: ["CREATE"] },
  role: { reads: ["USAGE", "MEMBER"], writes: [], exists: (oid, _, context) => roleByOid(context, oid) !== undefined },
};

/** `privileges` is a list with commas, of which one is enough. Undefined if there is no such object. */
export function hasPrivilege(
  context: CatalogContext,
  kind: string,
  roleId: number,
  oid: number,
  privileges: string,
): boolean | undefined {
  const securable = SECURABLES[kind];
  const wanted = privileges.split(",").map((written) => {
    const name = written.trim().toUpperCase().replace(GRANT_OPTION, "");
    if (securable?.reads.includes(name) || securable?.writes.includes(name)) return name;
    throw new PgError(SqlState.invalidParameterValue, `unrecognized privilege type: "${written.trim()}"`);
  });
  if (!securable?.exists(oid, scopeOf(context.environment).snapshot, context)) return undefined;
  const role = roleByOid(context, roleId);
  if (kind === "role") return role !== undefined && isMember(context, role, oid);
  const reads = wanted.some((name) => securable.reads.includes(name));
  if (role?.canLogin || role?.superuser)
    return reads || (!role.readOnly && (role.superuser || !securable.isSystem?.(oid)));
  const rights = PREDEFINED_RIGHTS.get(role?.name ?? "") ?? [];
  return (reads && (securable.isPublic?.(oid) ?? true)) || wanted.some((name) => rights.includes(name));
}

function isMember({ environment }: CatalogContext, role: Role, group: number): boolean {
  const ownsDatabase = role.oid === roleOid(environment.user);
  const monitors = role.name === "pg_monitor" && MONITORED.some((name) => roleOid(name) === group);
  return role.superuser || role.oid === group || monitors || (group === DATABASE_OWNER_ROLE.oid && ownsDatabase);
}
