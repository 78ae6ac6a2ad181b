import { tokenize } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { arrowSchema } from "../types/arrow/index.js";
import { schemaBytes } from "../types/arrow/ipc.js";
import { builtinTypeByOid, T } from "../types/index.js";
import type { Call } from "./call.js";
import { decode, encode, type Message, pack, unpack, unwrap } from "./messages.js";
import { randomToken } from "./session.js";
import { type Description, describeAside, update } from "./statements.js";

/** Gives the body of the action's result, if it has one. */
type Action = (body: Buffer, call: Call) => Promise<Buffer | undefined>;

const NOTHING = Buffer.alloc(0);
/** Of CancelFlightInfo and CloseSession. */
const DONE = encode("Outcome", { status: 1 });

/** The client's values, which come later, can settle these. */
const NEEDS_TYPES: readonly string[] = [
  SqlState.indeterminateDatatype,
  SqlState.ambiguousFunction,
  SqlState.ambiguousParameter,
  SqlState.datatypeMismatch,
];

/** PostgreSQL reads the `?` of `SELECT ? + 1` as an operator, and then fails with one of these. */
const MISREAD_PLACEHOLDER: readonly string[] = [SqlState.undefinedFunction, SqlState.syntaxError];

function numberPlaceholders(sql: string): string {
  const marks = tokenize(sql)
    .filter(({ written }) => written === "?")
    .map(({ start }) => start);
  return [-1, ...marks]
    .map((mark, index) => (index > 0 ? ` $${index} ` : "") + sql.slice(mark + 1, marks[index]))
    .join("");
}

async function createPrepared(
  { query, transactionId }: Message<"ActionCreatePreparedStatementRequest">,
  { session, signal }: Call,
): Promise<Buffer> {
  const link = await session.link(transactionId);
  const describe = async (sql: string) => {
    const description = await describeAside(link, { sql }, signal).catch((error): Description => {
      if (error instanceof PgError && NEEDS_TYPES.includes(error.code)) return { parameters: [], schema: undefined };
      throw error;
    });
    return { ...description, execution: { sql } };
  };
  const { parameters, schema, execution } = await describe(query).catch((error) => {
    const numbered = numberPlaceholders(query);
    const tookOperator = error instanceof PgError && MISREAD_PLACEHOLDER.includes(error.code) && numbered !== query;
    return tookOperator ? describe(numbered).catch(() => Promise.reject(error)) : Promise.reject(error);
  });
  const fields = parameters.map((oid, index) => ({ name: `$${index + 1}`, type: builtinTypeByOid(oid) ?? T.text }));
  return pack("ActionCreatePreparedStatementResult", {
    handle: session.hold({
      kind: "prepared statement",
      execution,
      inferred: parameters,
      link: transactionId.length > 0 ? link : undefined,
    }),
    datasetSchema: schema ?? NOTHING,
    parameterSchema: fields.length > 0 ? schemaBytes(arrowSchema(fields)) : NOTHING,
  });
}

function chosen<Choice>(action: number, ...choices: Choice[]): Choice {
  const choice = choices[action - 1];
  if (choice === undefined) throw new PgError(SqlState.invalidParameterValue, "the request does not say how to end");
  return choice;
}

export const ACTIONS: ReadonlyMap<string, Action> = new Map(
  Object.entries<Action>({
    CreatePreparedStatement: (body, call) => createPrepared(unpack("ActionCreatePreparedStatementRequest", body), call),
    async ClosePreparedStatement(body, { session }) {
      session.release("prepared statement", unpack("ActionClosePreparedStatementRequest", body).handle);
      return undefined;
    },
    BeginTransaction: async (_body, { session }) =>
      pack("ActionBeginTransactionResult", { handle: await session.begin() }),
    async EndTransaction(body, { session }) {
      const { handle, action } = unpack("ActionEndTransactionRequest", body);
      await session.end(handle, chosen(action, "COMMIT", "ROLLBACK"));
      return undefined;
    },
    async BeginSavepoint(body, { session, signal }) {
      const { link } = session.find("transaction", unpack("ActionBeginSavepointRequest", body).handle);
      const name = `"${randomToken()}"`;
      await update(link, { sql: `SAVEPOINT ${name}` }, signal);
      return pack("ActionBeginSavepointResult", { handle: session.hold({ kind: "savepoint", link, name }) });
    },
    async EndSavepoint(body, { session, signal }) {
      const { handle, action } = unpack("ActionEndSavepointRequest", body);
      const { link, name } = session.find("savepoint", handle);
      const verb = chosen(action, "RELEASE", "ROLLBACK TO");
      await update(link, { sql: `${verb} ${name}` }, signal);
      if (verb === "RELEASE") session.release("savepoint", handle);
      return undefined;
    },
    async CancelFlightInfo(body, { session }) {
      for (const endpoint of decode("FlightInfo", unwrap(body)).endpoints) {
        const { handle } = unpack("TicketStatementQuery", unwrap(unwrap(endpoint)));
        session.find("result", handle).result.abandon();
        session.release("result", handle);
      }
      return DONE;
    },
    async CloseSession(_body, call) {
      call.endSession();
      return DONE;
    },
  }),
);
