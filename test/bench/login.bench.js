import { RawClient } from "../support/index.js";

const LOGINS = 100;

/** TLS, SCRAM and a first query, on a database that is open already. */
export default async function login(bench) {
  const works = await bench.onEach((_keepsItOpen, endpoint) => async () => {
    for (let n = 0; n < LOGINS; n++) {
      const client = await RawClient.connect(endpoint.clientOptions());
      await client.rows("SELECT 1");
      await client.end();
    }
  });
  await bench.compare("Login and first query", { count: LOGINS, unit: "logins", target: "1x" }, works);
}
