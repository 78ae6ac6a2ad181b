import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fatalCode } from "../server/helpers.js";
import { waitFor } from "../support/index.js";
import { inBothModes } from "./modes.js";

const COPY_ROWS = 3000;
const ROUNDS = 2;

/** Each writes its nth unit in one transaction. `whole` gives a row for each unit found: n, and whether all of it is there. */
const WORKLOADS = {
  commits: {
    write: (client, n) =>
      client.query(`BEGIN; INSERT INTO debits VALUES (${n}); INSERT INTO credits VALUES (${n}); COMMIT`),
    whole: "SELECT n, count(*) = 2 FROM (TABLE debits UNION ALL TABLE credits) both_sides GROUP BY n",
  },
  copy: {
    write: (client, n) => client.query("COPY loaded FROM STDIN", `${n}\n`.repeat(COPY_ROWS)),
    whole: `SELECT n, count(*) = ${COPY_ROWS} FROM loaded GROUP BY n`,
  },
  ddl: {
    write: (client, n) => client.query(`CREATE TABLE made_${n} (id int); ALTER TABLE made_${n} ADD note varchar(7)`),
    whole: `SELECT substr(table_name, 6), count(*) = 2 AND max(character_maximum_length) = 7
      FROM information_schema.columns WHERE table_name LIKE 'made%' GROUP BY table_name`,
  },
};

inBothModes((start) => {
  let server;
  before(async () => {
    server = await start({});
  });
  after(() => server.stop());

  test("after kill -9 among commits, COPY, DDL and checkpoints, every acknowledged write is there, and none in part", async () => {
    const setup = await server.connect();
    await setup.rows("CREATE TABLE debits (n int); CREATE TABLE credits (n int); CREATE TABLE loaded (n int)");
    const acknowledged = new Map(Object.keys(WORKLOADS).map((name) => [name, []]));
    let next = 0;
    let isKilled;
    const repeat = async (write, done) => {
      const client = await server.connect();
      for (let n = next++; !client.socket.destroyed; n = next++) {
        const { error } = await write(client, n);
        if (error && !isKilled) throw error;
        if (!error) done.push(String(n));
      }
    };

    for (let round = 1; round <= ROUNDS; round++) {
      isKilled = false;
      const checkpoints = [];
      const running = [
        ...Object.entries(WORKLOADS).map(([name, { write }]) => repeat(write, acknowledged.get(name))),
        repeat((client) => sleep(20).then(() => client.query("FORCE CHECKPOINT")), checkpoints),
      ];
      const goals = [...acknowledged.values(), checkpoints].map((done) => [done, done.length + 2]);
      const enough = waitFor(() => goals.every(([done, goal]) => done.length >= goal), "some of each kind of write");
      await Promise.race([enough, ...running]);
      // Workers kill themselves in the same way when their control plane goes.
      isKilled = true;
      server.signal("SIGKILL");
      await Promise.all([...running, server.program.exited]);
      await server.start();

      const client = await server.connect();
      for (const [name, { whole }] of Object.entries(WORKLOADS)) {
        const found = new Map(await client.rows(whole));
        assert.deepEqual(
          [...found].filter(([, isWhole]) => isWhole !== "t"),
          [],
          `${name}, in part`,
        );
        assert.deepEqual(
          acknowledged.get(name).filter((n) => !found.has(n)),
          [],
          `${name}, lost`,
        );
      }
    }
  });

  test("when DuckDB invalidates a database, its sessions get a FATAL and the next login finds every row", async () => {
    const [breaking, idle] = [await server.connect(), await server.connect()];
    await breaking.rows("CREATE TABLE last AS SELECT 1 AS n");
    await breaking.rows("PRAGMA debug_checkpoint_abort = 'before_header'");
    assert.equal((await breaking.query("CHECKPOINT")).error.severity, "FATAL");
    assert.equal(await fatalCode(idle), "57P02");
    assert.equal(await (await server.connect()).value("SELECT n FROM last"), "1");
  });
});
