import { Schema } from "apache-arrow";
import { PgError, SqlState } from "../errors.js";
import { schemaBytes } from "../types/arrow/ipc.js";
import { ACTIONS } from "./actions.js";
import { readParameters } from "./arrow-values.js";
import type { Call, Method } from "./call.js";
import { ingest } from "./ingest.js";
import type { Link } from "./link.js";
import { decode, dispatch, encode, type Handlers, type Message, pack, unwrap, wrap } from "./messages.js";
import { METADATA } from "./metadata.js";
import { describeStatement, type Execution, startQuery, update } from "./statements.js";
import { type Answer, flightData } from "./tables.js";

/** Flight's methods, as Flight SQL uses them. */

const NO_COLUMNS = schemaBytes(new Schema([]));
const UNKNOWN_COUNT = -1;

interface Query {
  readonly link: Link;
  readonly execution: Execution;
}

async function preparedQuery(handle: Buffer, { session }: Call): Promise<Query> {
  const { link, execution } = session.find("prepared statement", handle);
  return { link: link ?? (await session.link()), execution };
}

const DESCRIBED: Handlers<Call, Answer | Promise<Query>> = {
  ...METADATA,
  CommandStatementQuery: async ({ query, transactionId }, { session }) => ({
    link: await session.link(transactionId),
    execution: { sql: query },
  }),
  CommandPreparedStatementQuery: ({ handle }, call) => preparedQuery(handle, call),
};

const commandOf = (descriptor: Buffer) => decode("FlightDescriptor", descriptor).command;

/** A query runs now, so that its effects and its errors do not wait for a client that may never fetch it. */
async function locate(command: Buffer, call: Call): Promise<{ schema: Buffer; ticket: Buffer }> {
  const subject = await dispatch(DESCRIBED, command, call);
  if ("schema" in subject) return { schema: subject.schema, ticket: command };
  const result = await startQuery(subject.link, subject.execution, call.signal);
  call.signal.throwIfAborted();
  return {
    schema: result.schema ?? NO_COLUMNS,
    ticket: pack("TicketStatementQuery", { handle: call.session.hold({ kind: "result", result }) }),
  };
}

const FETCHED: Handlers<Call, Answer> = {
  ...METADATA,
  TicketStatementQuery({ handle }, { session, signal }) {
    const { result } = session.find("result", handle);
    result.claim();
    const release = () => {
      result.abandon();
      session.release("result", handle);
    };
    signal.addEventListener("abort", release);
    async function* batches() {
      try {
        yield* result.batches();
      } finally {
        release();
      }
    }
    return { schema: result.schema ?? NO_COLUMNS, batches };
  },
};

interface Put extends Call {
  readonly data: AsyncIterable<Message<"FlightData">>;
}

const counted = (recordCount: number) => encode("DoPutUpdateResult", { recordCount });

const PUT: Handlers<Put, Promise<Buffer>> = {
  async CommandStatementUpdate({ query, transactionId }, { session, signal }) {
    return counted((await update(await session.link(transactionId), { sql: query }, signal)).count);
  },
  async CommandPreparedStatementUpdate({ handle }, put) {
    const { inferred } = put.session.find("prepared statement", handle);
    const parameters = await readParameters(put.data, inferred);
    const { link, execution } = await preparedQuery(handle, put);
    return counted((await update(link, { sql: execution.sql, ...parameters }, put.signal)).count);
  },
  async CommandPreparedStatementQuery({ handle }, { session, data }) {
    const prepared = session.find("prepared statement", handle);
    prepared.execution = { sql: prepared.execution.sql, ...(await readParameters(data, prepared.inferred)) };
    return encode("DoPutPreparedStatementResult", { handle });
  },
  async CommandStatementIngest(command, { session, data, signal }) {
    return counted(await ingest(await session.link(command.transactionId), command, data, signal));
  },
};

export interface MethodDefinition {
  readonly streams: "neither" | "responses" | "both";
  readonly run: Method;
}

export const METHODS: Readonly<Record<string, MethodDefinition>> = {
  Handshake: {
    streams: "both",
    async *run(_requests, { session }) {
      yield encode("Handshake", { payload: Buffer.from(session.token) });
    },
  },
  GetFlightInfo: {
    streams: "neither",
    async *run({ first: descriptor }, call) {
      const { schema, ticket } = await locate(commandOf(descriptor), call);
      const endpoints = [wrap(wrap(ticket))];
      yield encode("FlightInfo", {
        schema,
        descriptor,
        endpoints,
        totalRecords: UNKNOWN_COUNT,
        totalBytes: UNKNOWN_COUNT,
      });
    },
  },
  GetSchema: {
    streams: "neither",
    async *run({ first: descriptor }, call) {
      const subject = await dispatch(DESCRIBED, commandOf(descriptor), call);
      const { schema = NO_COLUMNS } =
        "schema" in subject ? subject : await describeStatement(subject.link, subject.execution);
      yield wrap(schema);
    },
  },
  DoGet: {
    streams: "responses",
    async *run({ first: ticket }, call) {
      const { schema, batches } = dispatch(FETCHED, unwrap(ticket), call);
      yield* flightData(schema);
      yield* await batches();
    },
  },
  DoPut: {
    streams: "both",
    async *run(requests, call) {
      async function* data() {
        for await (const request of requests.all()) yield decode("FlightData", request);
      }
      const { descriptor } = decode("FlightData", requests.first);
      yield wrap(await dispatch(PUT, commandOf(descriptor), { ...call, data: data() }));
    },
  },
  DoAction: {
    streams: "responses",
    async *run({ first }, call) {
      const { type, body } = decode("Action", first);
      const action = ACTIONS.get(type);
      if (!action) throw new PgError(SqlState.featureNotSupported, `action "${type}" is not supported`);
      const result = await action(body, call);
      if (result) yield wrap(result);
    },
  },
  ListActions: {
    streams: "responses",
    async *run() {
      for (const type of ACTIONS.keys()) yield encode("ActionType", { type });
    },
  },
};
