import type { Login } from "../config/model.js";
import { PgError, SqlState } from "../errors.js";

/** Every refusal names the option that would allow what was asked. */
function refusal(message: string, hint: string, detail?: string): PgError {
  return new PgError(SqlState.insufficientPrivilege, message, { hint, ...(detail && { detail }) });
}

export function superuserRefusal({ user }: Login, what: string, detail?: string): PgError {
  return refusal(`permission denied ${what}: it needs the superuser option`, `Set users.${user}.superuser.`, detail);
}

export function pathRefusal({ user, folder }: Login, path: string): PgError {
  return refusal(
    `permission denied for file "${path}": it is outside allowed_paths`,
    `Add it to users.${user}.allowed_paths, or use a relative path, which is in ${folder}.`,
  );
}

export function readOnlyRefusal({ user, target }: Login): PgError {
  const grant = target.id.startsWith("shared:") ? `, and set databases.${target.name}.users.${user} to write` : "";
  return refusal(
    `permission denied to write: user "${user}" is read_only in this database`,
    `Turn off users.${user}.read_only${grant}.`,
  );
}
