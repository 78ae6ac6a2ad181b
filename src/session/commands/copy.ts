import { type CopyIn, type CopyOut, planCopy } from "../../copy/index.js";
import { NewRowError } from "../../ddl/index.js";
import { copyDone, copyOutResponse } from "../../wire/index.js";
import type { Backend, Client } from "../backend.js";
import { Portal } from "../portal.js";
import { queryFootprint } from "../transaction/footprint.js";
import { JOURNAL_LIMIT_BYTES } from "../transaction/journal.js";
import { type Command, type Request, utility } from "./command.js";
import { queryCommand } from "./query.js";

type CopyClient = Client["copy"];

/** COPY FROM STDIN and TO STDOUT. As in PostgreSQL, nothing is looked up until it runs. */
export function copyCommand(request: Request): Command {
  const { backend, statement } = request;
  return utility(async () => {
    const client = backend.client.copy;
    await backend.claimEngine();
    const plan = await planCopy(statement, backend.environment);
    return `COPY ${await (plan.direction === "in" ? copyIn(request, plan, client) : copyOut(request, plan, client))}`;
  });
}

/** The client's data, kept while it fits in the journal so that it can be read again. */
class KeptInput {
  bytes: number;
  #kept: Buffer[] = [];
  #started = false;

  constructor(
    private readonly receive: () => AsyncIterable<Buffer>,
    keep: boolean,
  ) {
    this.bytes = keep ? 0 : Number.POSITIVE_INFINITY;
  }

  async *read(): AsyncGenerator<Buffer> {
    if (this.#started) return yield* this.#kept;
    this.#started = true;
    for await (const data of this.receive()) {
      this.bytes += data.length;
      if (this.bytes <= JOURNAL_LIMIT_BYTES) this.#kept.push(data);
      else if (this.#kept.length > 0) this.#kept = [];
      yield data;
    }
  }
}

async function copyIn(request: Request, first: CopyIn, client: CopyClient): Promise<number> {
  const { backend } = request;
  const { schema, transaction, connection } = backend;
  if (first.plan.writes.some(({ relation }) => !relation.temporary)) backend.checkWritable("COPY FROM");
  let copy = first;
  let count = 0;
  const input = new KeptInput(() => client.receive(copy.format, copy.columnCount), transaction.state === "block");
  const run = async () => {
    while (!(await schema.beforeWrites(copy.plan.writes))) copy = await planAgain(backend, request);
    const explain = (error: unknown) => schema.explain(error, copy.plan.writes);
    const loaded = await copy.run(connection, input.read(), explain, transaction.recorded);
    await schema.afterWrites(copy.plan.writes).catch((error) => {
      throw error instanceof NewRowError ? loaded.locate(error, error.rowsAfter) : error;
    });
    count = loaded.count;
    return String(count);
  };
  const footprint = queryFootprint({ InsertStmt: {} }, first.plan, schema.snapshot());
  await transaction.write({ footprint, run, bytes: () => input.bytes, once: true });
  return count;
}

async function planAgain(backend: Backend, { statement }: Request): Promise<CopyIn> {
  await backend.refresh();
  return (await planCopy(statement, backend.environment)) as CopyIn;
}

async function copyOut(request: Request, copy: CopyOut, client: CopyClient): Promise<number> {
  const { backend, source } = request;
  const statement = copy.query;
  const command = await queryCommand({ ...request, statement, types: [] });
  const writer = copy.writer(command.columns);
  const portal = new Portal(backend, { name: "", statement, source, command, values: [], formats: [] });
  let count = 0;
  try {
    await portal.open();
    await client.send(Buffer.concat([copyOutResponse(writer.format, writer.columnCount), writer.begin()]));
    await portal.execute(Number.POSITIVE_INFINITY, async ({ batch: { vectors }, from, to }) => {
      if (!vectors) throw new Error("the rows of a COPY were spilled");
      for (const piece of writer.encode(vectors.chunk, vectors.types, from, to)) await client.send(piece);
      count += to - from;
    });
    await client.send(Buffer.concat([writer.end(), copyDone]));
    return count;
  } finally {
    await portal.close();
  }
}
