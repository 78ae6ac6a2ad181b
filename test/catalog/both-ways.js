/** A session in this process, which runs a query both in the catalog's evaluator and in DuckDB. */
import { join } from "node:path";
import { evaluate } from "../../dist/catalog/index.js";
import { DatabasePool } from "../../dist/engine/index.js";
import { Backend } from "../../dist/session/backend.js";
import { sessionScripts, sessionTables } from "../../dist/session/index.js";
import { parseMessage, portalFor } from "../../dist/session/statements.js";
import { compile } from "../../dist/sql/index.js";
import { temporaryFolder } from "../support/index.js";

const printed = (rows) => rows.map((row) => row.map((value) => (value === null ? null : String(value))));

export async function openSession() {
  const dataDir = temporaryFolder();
  const config = { dataDir, extensions: [], threads: 1, memoryBudget: 2 ** 29 };
  const pool = new DatabasePool({ config, scripts: sessionScripts, tables: sessionTables });
  const target = { id: "user:ann", name: "ann", file: join(dataDir, "ann.duckdb"), allowedPaths: [] };
  const login = { user: "ann", database: "ann", databases: ["ann"], superuser: true, target, allowedPaths: [] };
  const start = { login, parameters: {}, key: { processId: 1 }, connect: () => pool.connect(target) };
  return { ...(await sessionOf(start)), another: () => sessionOf(start), close: () => pool.closeAll() };
}

async function sessionOf(start) {
  const backend = await Backend.open(start, { notice() {} });
  const { connection } = backend;
  const parse = (text) => connection.database.inspector.syntaxTree(text);

  return {
    async run(text) {
      for (const statement of await parseMessage(backend, text)) {
        await (await portalFor(backend, statement, text)).execute(Infinity, () => {});
      }
      await backend.transaction.finishImplicit();
    },
    /** From PostgreSQL's SQL to DuckDB's, with its columns. */
    async compile(text) {
      await backend.refresh();
      return compile((await parseMessage(backend, text))[0], [], backend.environment);
    },
    /** Gives `{ rows }` or `{ declined }`. */
    async evaluate({ sql, columns, values = [] }) {
      const query = { sql, values, columns: columns ?? (await connection.describe(sql)) };
      const answer = await evaluate(query, connection.context, parse);
      if (answer.kind === "declined") return { declined: answer.reason };
      return { rows: printed(answer.chunks.flatMap((chunk) => chunk.getRows())) };
    },
    inDuckDb: async ({ sql, values }) => printed(await connection.rows(sql, values)),
    snapshot: () => backend.schema.snapshot(),
  };
}
