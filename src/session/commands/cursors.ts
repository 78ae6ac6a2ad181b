import type { DeclareCursorStmt, FetchStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { isQuery } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import { Portal } from "../portal.js";
import type { Slice } from "../rows/batch.js";
import type { RowCursor } from "../rows/row-cursor.js";
import { type Command, type Handlers, type Request, utility } from "./command.js";
import { queryCommand } from "./query.js";
import { innerQuery } from "./wrappers.js";

/** The bits of `DeclareCursorStmt.options`. */
const BINARY = 0x1;
const SCROLL = 0x2;
const NO_SCROLL = 0x4;
const INSENSITIVE = 0x8;
const ASENSITIVE = 0x10;
const HOLD = 0x20;

function checkDeclaration({ options = 0, query }: DeclareCursorStmt): void {
  const both = (bits: number, names: string) => {
    if ((options & bits) === bits) throw new PgError(SqlState.invalidCursorDefinition, `cannot specify both ${names}`);
  };
  both(SCROLL | NO_SCROLL, "SCROLL and NO SCROLL");
  both(ASENSITIVE | INSENSITIVE, "ASENSITIVE and INSENSITIVE");
  if (query && !isQuery(query)) throw new PgError(SqlState.syntaxError, "SELECT ... INTO is not allowed here");
}

async function declare(node: DeclareCursorStmt, request: Request): Promise<Command> {
  const { portalname: name = "", options = 0, query } = node;
  const { backend, source } = request;
  checkDeclaration(node);
  const statement = innerQuery(request.statement, query);
  const command = await queryCommand({ ...request, statement });
  if (command.compiled?.writes) {
    throw new PgError(
      SqlState.featureNotSupported,
      "DECLARE CURSOR must not contain data-modifying statements in WITH",
    );
  }
  const { targetList, fromClause } = unwrap(query, "SelectStmt") ?? {};
  const forwardOnly = options & NO_SCROLL || (targetList && !fromClause);
  const cursor = {
    retention: options & SCROLL ? "all" : forwardOnly ? "none" : "whileSmall",
    holdable: (options & HOLD) !== 0,
    binary: (options & BINARY) !== 0,
  } as const;
  const formats = command.columns?.map(() => (cursor.binary ? 1 : 0)) ?? [];
  const open = utility(async ({ values }) => {
    if (!cursor.holdable) backend.transaction.requireBlock("DECLARE CURSOR");
    const portal = new Portal(backend, { name, statement, source, command, values, formats, cursor });
    backend.portals.add(portal);
    await portal.open();
    return "DECLARE CURSOR";
  });
  return { ...open, parameters: command.parameters };
}

async function skip(cursor: RowCursor, count: number): Promise<number> {
  if (count < 0) return cursor.rewind(-count);
  let passed = 0;
  for await (const { from, to } of walk(cursor, count)) passed += to - from;
  return passed;
}

/** A negative count goes backward. */
async function* walk(cursor: RowCursor, count: number): AsyncGenerator<Slice> {
  for (let left = Math.abs(count); left > 0; ) {
    const rows = await (count > 0 ? cursor.forward(left) : cursor.backward());
    if (!rows) return;
    left -= rows.to - rows.from;
    yield rows;
  }
}

/** Moves to just short of the first row wanted, and gives how far to go from there (DoPortalRunFetch in pquery.c). */
async function approach(cursor: RowCursor, { direction, howMany, ismove }: FetchStmt): Promise<number | "stay"> {
  const count = Number(howMany ?? 0);
  if (direction === "FETCH_ABSOLUTE") {
    if (count < 0) await skip(cursor, Number.POSITIVE_INFINITY);
    await skip(cursor, count < 0 ? count + 1 : Math.max(0, count - 1) - cursor.position);
    return Math.sign(count);
  }
  if (count === 0) {
    if (!cursor.onRow) return 0;
    if (ismove) return "stay";
    cursor.rewind(1);
    return 1;
  }
  if (direction !== "FETCH_RELATIVE") return direction === "FETCH_BACKWARD" ? -count : count;
  await skip(cursor, count - Math.sign(count));
  return Math.sign(count);
}

function fetch(node: FetchStmt, { backend }: Request): Command {
  const name = node.portalname ?? "";
  const named = node.ismove ? undefined : backend.portals.find(name);
  return {
    parameters: [],
    columns: named?.columns ?? null,
    changesColumns: true,
    binary: named?.definition.cursor?.binary,
    async run(invocation) {
      const portal = backend.portals.get(name, "cursor");
      const failed = (error: unknown) => Promise.reject(portal.fail(error));
      const cursor = portal === invocation.portal || (named && portal !== named) ? undefined : await portal.open();
      if (!cursor) throw new PgError(SqlState.objectNotInPrerequisiteState, `portal "${name}" cannot be run`);
      const count = await approach(cursor, node).catch(failed);
      if (count === "stay") return { tag: "MOVE 1" };
      if (node.ismove) return { tag: `MOVE ${await skip(cursor, count).catch(failed)}` };
      portal.formats = invocation.portal.formats;
      const rows = walk(cursor, count);
      const next = () => rows.next().then(({ value }) => value ?? null, failed);
      return { tag: "FETCH", counted: true, eager: true, rows: { next, close: async () => {} } };
    },
  };
}

export const cursorHandlers: Handlers = {
  DeclareCursorStmt: declare,
  FetchStmt: fetch,
  ClosePortalStmt: ({ portalname: name }, { backend: { portals } }) =>
    utility(async ({ portal }) => {
      if (name === undefined) await portals.closeAll(portal);
      else await portals.close(portals.get(name, "cursor").definition.name);
      return name === undefined ? "CLOSE CURSOR ALL" : "CLOSE CURSOR";
    }),
};
