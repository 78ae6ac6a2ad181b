import { extensionDirectory, startServer } from "../support/index.js";
import { prepareRepeated } from "./small-queries.js";

const USERS = Array.from({ length: 50 }, (_, number) => `user${number}`);
const QUERIES = 300;
const IN_DUCKDB = "SELECT $1::int + 0.5::float8";

/** What other users' open databases cost a query. */
export default async function databases(bench) {
  const users = Object.fromEntries(USERS.map((name) => [name, name]));
  const lakes = { extension_directory: await extensionDirectory("ducklake"), ducklake: { metadata_store: "local" } };
  for (const [kind, config] of Object.entries({ databases: {}, lakes })) {
    const servers = await Promise.all([0, 1].map(() => startServer({ config: { ...config, users } })));
    try {
      for (const user of USERS) await servers[1].connect(user);
      const [alone, among] = await Promise.all(
        servers.map(async (server) => prepareRepeated(await server.connect(USERS[0]), IN_DUCKDB, QUERIES)),
      );
      await bench.compare(`A trivial query, by open ${kind}`, { count: QUERIES, unit: "queries" }, [
        ["one", alone],
        [String(USERS.length), among],
      ]);
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  }
}
