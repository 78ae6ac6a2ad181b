import { waitFor } from "../support/index.js";

/** Sends a signal, and gives the first log record after it whose message matches. */
export function signalAndWait(server, signal, message) {
  const seen = server.logs.length;
  server.signal(signal);
  return waitFor(() => server.logs.slice(seen).find(({ msg }) => message.test(msg)), `${message} in the log`);
}

/** Rewrites the configuration file and has the server reload it. Gives the log record of the outcome. */
export function reconfigure(server, config) {
  server.configure(config);
  return signalAndWait(server, "SIGHUP", /^reload/);
}

export function status(server, path) {
  return fetch(`http://${server.host}:${server.metricsPort}${path}`);
}

/** Each series of /metrics, without the `duckgres_` in front. */
export async function scrape(server) {
  const text = await (await status(server, "/metrics")).text();
  return Object.fromEntries(
    Array.from(text.matchAll(/^duckgres_(\S+) (\S+)$/gm), ([, name, value]) => [name, Number(value)]),
  );
}

/** The SQLSTATE of the FATAL that ends a session. */
export async function fatalCode(client) {
  const last = (await client.until("none")).at(-1);
  return last?.severity === "FATAL" ? last.code : undefined;
}

/** Resolves once `client`'s statement shows as running to `observer`. */
export function untilActive(observer, client) {
  const sql = `SELECT state FROM pg_stat_activity WHERE pid = ${client.key.processID}`;
  return waitFor(async () => (await observer.value(sql)) === "active", "the statement to start");
}

/** Tries again while the server refuses with 53300: it learns of a closed connection a moment after the client. */
export function connectWhenFree(server, user) {
  const refused = (error) => (error.code === "53300" ? undefined : Promise.reject(error));
  return waitFor(() => server.connect(user).catch(refused), "a free connection slot");
}
