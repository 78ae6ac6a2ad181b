import { isCopy } from "../../copy/index.js";
import { isDdl } from "../../ddl/index.js";
import { PgError, SqlState } from "../../errors.js";
import { isQuery } from "../../sql/index.js";
import { bodyOf, tagOf } from "../../sql/tree/nodes.js";
import { checkpointCommand, unforcedCheckpoint } from "./checkpoint.js";
import type { Command, Handlers, Request } from "./command.js";
import { copyCommand } from "./copy.js";
import { cursorHandlers } from "./cursors.js";
import { ddlCommand } from "./ddl.js";
import { discardHandlers } from "./discard.js";
import { explainHandlers } from "./explain.js";
import { nativeCommand } from "./native.js";
import { prepareHandlers } from "./prepare.js";
import { queryCommand } from "./query.js";
import { settingHandlers } from "./settings.js";
import { commandName } from "./tags.js";
import { transactionHandlers } from "./transactions.js";
import { withoutInnerQuery } from "./wrappers.js";

const toDuckDb = (_: unknown, request: Request) => nativeCommand(request);

/** The statements about the session itself. Drivers send them for passthrough users too. */
const handlers: Handlers = {
  ...transactionHandlers,
  ...settingHandlers,
  ...cursorHandlers,
  ...prepareHandlers,
  ...discardHandlers,
  ...explainHandlers,
  CheckPointStmt: (_, { backend }) => checkpointCommand(backend),
  CallStmt: toDuckDb,
  CopyStmt: toDuckDb,
  LoadStmt: toDuckDb,
};

export async function commandFor(request: Request): Promise<Command> {
  const { backend, statement } = request;
  if (isCopy(statement)) return copyCommand(request);
  const checkpoint = unforcedCheckpoint(statement);
  if (checkpoint) return checkpointCommand(backend, checkpoint);
  const node = statement.tier === "postgres" ? statement.node : await withoutInnerQuery(statement);
  if (!node) return nativeCommand(request);
  const handler = handlers[tagOf(node)] as
    | ((body: object, request: Request) => Promise<Command> | undefined)
    | undefined;
  const handled = handler?.(bodyOf(node), request);
  if (handled) return handled;
  if (isQuery(node)) return queryCommand(request);
  if (backend.passthrough || statement.tier === "duckdb") return nativeCommand(request);
  if (isDdl(node)) return ddlCommand(statement, request);
  throw new PgError(SqlState.featureNotSupported, `${commandName(statement.text)} is not supported`);
}
