import type { Node } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { bodyOf, type Tag, tagOf } from "../sql/tree/nodes.js";
import { accessHandlers, changeOwner } from "./access.js";
import { commentHandlers } from "./comments.js";
import type { DdlContext, Handlers } from "./context.js";
import { dropHandlers } from "./drop-statement.js";
import { maintenanceHandlers } from "./maintenance.js";
import { recompileViews } from "./recompile.js";
import { refusalHandlers } from "./refusals.js";
import { renameHandlers } from "./rename.js";
import { routineHandlers } from "./routines.js";
import { createSchema, schemaExists } from "./schemas.js";
import { sequenceHandlers } from "./sequences.js";
import { alterTableHandlers } from "./table/alter-table.js";
import { createTableHandlers } from "./table/create-table.js";
import { createTableAsHandlers } from "./table/create-table-as.js";
import { indexHandlers } from "./table/indexes.js";
import { compositeHandlers } from "./types/composites.js";
import { domainHandlers } from "./types/domains.js";
import { enumHandlers } from "./types/enums.js";
import { viewHandlers } from "./views.js";

/** The order in which CREATE SCHEMA makes the objects that it lists. */
const ELEMENT_ORDER: readonly Tag[] = [
  "CreateSeqStmt",
  "CreateStmt",
  "ViewStmt",
  "IndexStmt",
  "CreateTrigStmt",
  "GrantStmt",
];

const handlers: Handlers = {
  ...createTableHandlers,
  ...createTableAsHandlers,
  ...alterTableHandlers,
  ...indexHandlers,
  ...viewHandlers((context, oid) => recompileViews(context, [oid])),
  ...sequenceHandlers,
  ...enumHandlers,
  ...domainHandlers,
  ...compositeHandlers,
  ...routineHandlers,
  ...renameHandlers,
  ...dropHandlers,
  ...commentHandlers,
  ...maintenanceHandlers,
  ...accessHandlers,
  ...refusalHandlers,

  async CreateSchemaStmt(context, { schemaname, authrole, schemaElts = [], if_not_exists }) {
    const name = schemaname ?? authrole?.rolename ?? context.environment.user;
    const exists = schemaExists(context, name);
    if (exists) context.skipOrThrow(if_not_exists, exists);
    else await createSchema(context, name);
    changeOwner(context, authrole);
    context.searchPath = [name, ...context.environment.searchPath];
    for (const element of schemaElts.toSorted(
      (a, b) => ELEMENT_ORDER.indexOf(tagOf(a)) - ELEMENT_ORDER.indexOf(tagOf(b)),
    )) {
      const { relation, sequence, view } = bodyOf(element) as Record<string, { schemaname?: string } | undefined>;
      const { schemaname: other = name } = relation ?? sequence ?? view ?? {};
      if (other !== name) {
        const message = `CREATE specifies a schema (${other}) different from the one being created (${name})`;
        throw new PgError(SqlState.invalidSchemaDefinition, message);
      }
      await handle(context, element);
    }
    return "CREATE SCHEMA";
  },
};

/** Whether `SchemaSession.execute` takes a statement that is not a query. */
export function isDdl(node: Node): boolean {
  return tagOf(node) in handlers;
}

export function handle(context: DdlContext, node: Node): Promise<string> {
  const handler = handlers[tagOf(node)] as (context: DdlContext, statement: object) => Promise<string>;
  return handler(context, bodyOf(node));
}
