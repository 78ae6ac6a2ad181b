import { startServer, waitFor } from "../support/index.js";

export function startControlPlane(config, options = {}) {
  const args = ["--mode", "control-plane", "--log-level", "debug"];
  return startServer({ config: { users: { alice: "a", bob: "b", carol: "c" }, ...config }, args, ...options });
}

/** The process that was last given this user's database. */
export async function workerOf(server, user) {
  const placed = () =>
    server.logs.findLast(({ msg, database }) => msg === "database placed" && database === `user:${user}`);
  return (await waitFor(placed, `a worker for ${user}`)).worker;
}

export function untilLogged(server, msg, worker) {
  return server.waitForLog((record) => record.msg === msg && record.worker === worker);
}

/** Clients that connect, insert a row and leave, over and over. `stop` gives the rows acknowledged, and the errors. */
export function keepWriting(connect, table) {
  const outcome = { written: 0, errors: [] };
  let isStopped = false;
  const loop = async () => {
    while (!isStopped) {
      try {
        const client = await connect();
        for (const sql of [`INSERT INTO ${table} VALUES (1)`, `BEGIN; INSERT INTO ${table} VALUES (2)`, "COMMIT"]) {
          await client.rows(sql);
        }
        outcome.written += 2;
        await client.end();
      } catch (error) {
        outcome.errors.push(error.message);
        return;
      }
    }
  };
  const loops = Promise.all([loop(), loop()]);
  return {
    /** Resolves once each loop could have gone round again. */
    progress() {
      const goal = outcome.written + 8;
      return waitFor(() => outcome.written >= goal || outcome.errors.length > 0, "more writes");
    },
    async stop() {
      isStopped = true;
      await loops;
      return outcome;
    },
  };
}
