import { createSecureContext } from "node:tls";
import { RawClient } from "../support/index.js";

const LOGINS = 100;
/** PostgreSQL 15 takes this curve alone. Node.js takes the one that the machine prefers, and P-384 is ten times as slow. */
const secureContext = createSecureContext({ ecdhCurve: "prime256v1" });

/** TLS, SCRAM and a first query, on a database that is open already. */
export default async function login(bench) {
  const works = await bench.onEach((_keepsItOpen, endpoint) => async () => {
    const options = endpoint.clientOptions();
    for (let n = 0; n < LOGINS; n++) {
      const client = await RawClient.connect({ ...options, ssl: options.ssl && { ...options.ssl, secureContext } });
      await client.rows("SELECT 1");
      await client.end();
    }
  });
  await bench.compare("Login and first query", { count: LOGINS, unit: "logins", target: "1x" }, works);
}
