import { after } from "node:test";
import { startServer } from "./server.js";

/**
 * A server for the tests of one file or, given a test's `context`, for that test. It takes `startServer`'s options.
 * Gives `{ server, client }`. Unless `login` is false, the client is the first configured user's, and has run `setup`.
 */
export async function useServer({ login = true, setup, ...options } = {}, context = { after }) {
  const server = await startServer(options);
  context.after(() => server.stop());
  const client = login ? await server.connect(Object.keys(server.config.users)[0]) : undefined;
  if (setup) await client.rows(setup);
  return { server, client };
}
