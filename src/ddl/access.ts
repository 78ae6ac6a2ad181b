/** Owners and privileges. The server's configuration decides who may do what, so these warn and change nothing. */

import type { RoleSpec } from "@pgsql/types";
import { unwrapAll } from "../sql/tree/nodes.js";
import type { DdlContext, Handlers } from "./context.js";
import { getTarget, nameOfRange } from "./lookup.js";
import { findObject, found, tagFor } from "./objects.js";

const HINT = 'Access is set for whole databases, by "users" and "databases" in the server\'s configuration.';

export function changeOwner(context: DdlContext, role: RoleSpec | undefined): void {
  if (role?.rolename === undefined || role.rolename === context.environment.user) return;
  context.warn(`ownership by "${role.rolename}" is not recorded`, { hint: HINT });
}

export const accessHandlers: Handlers = {
  async GrantStmt(context, { is_grant, objects }) {
    const { schema, searchPath } = context.environment;
    for (const name of unwrapAll(objects, "RangeVar").map((range) => nameOfRange(range))) {
      if (!schema.relation(name, searchPath)) await getTarget(context, name);
    }
    const tag = is_grant ? "GRANT" : "REVOKE";
    context.warn(`${tag} has no effect`, { hint: HINT });
    return tag;
  },

  async AlterDefaultPrivilegesStmt(context) {
    context.warn("ALTER DEFAULT PRIVILEGES has no effect", { hint: HINT });
    return "ALTER DEFAULT PRIVILEGES";
  },

  async AlterOwnerStmt(context, { objectType, object, newowner }) {
    if (objectType !== "OBJECT_DATABASE") found(await findObject(context, objectType, object));
    changeOwner(context, newowner);
    return tagFor("ALTER", objectType);
  },
};
