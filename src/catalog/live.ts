import type { ScriptContext } from "../sql/functions/table.js";
import type { Environment } from "../sql/plan.js";

/** One value of a catalog row. A number serves any integer type, and a `Date` a timestamptz. */
export type Cell = string | number | bigint | boolean | Date | null | undefined | readonly Cell[];

/** A catalog row, by PostgreSQL's column names. A column that is left out is NULL. */
export type Row = Readonly<Record<string, Cell>>;

/** The relations that show the running server. The catalog fills in `datid`, `usesysid` and `database`. */
export const liveRelations = [
  "pg_cursors",
  "pg_locks",
  "pg_prepared_statements",
  "pg_settings",
  "pg_stat_activity",
  "pg_stat_ssl",
] as const;

export type LiveRelation = (typeof liveRelations)[number];

export interface RoleFacts {
  readonly name: string;
  readonly superuser: boolean;
  /** May not write to the current database. */
  readonly readOnly: boolean;
}

/** What the catalog asks of the session that reads it. Each answer holds only what that session may see. */
export interface LiveState {
  rows(relation: LiveRelation): readonly Row[];
  /** The session's own user is among them. */
  roles(): readonly RoleFacts[];
  /** The current database is among them. */
  databases(): readonly string[];
}

/** The context of a connection that reads the catalog. */
export interface CatalogContext extends ScriptContext {
  /** As of the running statement. */
  readonly environment: Environment;
  readonly live: LiveState;
}
