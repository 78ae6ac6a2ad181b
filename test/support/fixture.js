import { after } from "node:test";
import { startServer } from "./server.js";

/**
 * A server for the tests of one file or, given a test's `context`, for that test. It takes `startServer`'s options.
 * Gives `{ server, client }`, where the client is logged in as the first configured user and has run the SQL in `setup`.
 */
export async function useServer({ setup, ...options } = {}, context = { after }) {
  const server = await startServer(options);
  context.after(() => server.stop());
  const client = await server.connect(Object.keys(server.config.users)[0]);
  if (setup) await client.rows(setup);
  return { server, client };
}
