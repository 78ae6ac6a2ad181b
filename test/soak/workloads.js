import assert from "node:assert/strict";
import { serialize } from "pg-protocol";
import { FlightClient } from "../flight/client.js";
import { bind, execute, parse, sync } from "../wire/messages.js";

const MANY_ROWS = "SELECT i, md5(i::text) FROM generate_series(1, 100000000) i";

export const SETUP = `CREATE TABLE accounts (id int PRIMARY KEY, balance numeric(12,2), note text);
  INSERT INTO accounts SELECT i, i, md5(i::text) FROM generate_series(1, 20000) i`;

/** Each gets a session of its own, a number that is never repeated, and the server. It leaves the data as large as it was. */
export const WORKLOADS = {
  async lookups(client, n) {
    for (let id = 1; id <= 20; id++) await client.rows("SELECT * FROM accounts WHERE id = $1", [id]);
    await client.rows(`SELECT sum(balance) + ${n} FROM accounts`);
  },

  async transaction(client, n) {
    await client.rows(`BEGIN; UPDATE accounts SET balance = ${n} WHERE id = ${1 + (n % 20000)}; SAVEPOINT s`);
    assert.equal((await client.query("SELECT 1 / (id - id) FROM accounts")).error.code, "22012");
    await client.rows("ROLLBACK TO s; COMMIT");
  },

  async load(client, n) {
    await client.rows(`CREATE TABLE load_${n} (id serial, label varchar(20))`);
    assert.equal(
      (await client.query(`COPY load_${n} (label) FROM STDIN`, "some label\n".repeat(5000))).tag,
      "COPY 5000",
    );
    assert.equal((await client.query(`COPY load_${n} TO STDOUT`)).tag, "COPY 5000");
    await client.rows(`DROP TABLE load_${n}`);
  },

  async batch(client, n) {
    await client.rows(`CREATE TABLE batch_${n} (id int PRIMARY KEY, note text)`);
    const rows = Array.from({ length: 500 }, (_, id) => [bind([String(id), `note ${n}`]), execute()]);
    client.send(parse(`INSERT INTO batch_${n} VALUES ($1, $2)`), ...rows.flat(), sync);
    await client.until();
    assert.equal(await client.value(`SELECT count(*) FROM batch_${n}`), "500");
    await client.rows(`DROP TABLE batch_${n}`);
  },

  async flight(_client, n, server) {
    const flight = await new FlightClient(server.listening.flightPort).handshake();
    assert.equal((await flight.query(`SELECT id + ${n}, note FROM accounts LIMIT 5000`)).length, 5000);
    await flight.action("CloseSession");
    flight.close();
  },

  async spilledCursor(client) {
    await client.rows("BEGIN; DECLARE c CURSOR FOR SELECT repeat(note, 20) FROM accounts; FETCH 10 FROM c");
    await client.rows("CREATE TEMP TABLE scratch AS SELECT * FROM accounts; FETCH 10 FROM c");
  },

  async catalog(client) {
    await client.rows("SELECT * FROM information_schema.columns WHERE table_schema = 'public'");
    await client.rows("SELECT * FROM pg_stat_activity");
  },

  async abandonedResult(client) {
    client.send(serialize.query(MANY_ROWS));
    await client.until("D");
  },

  async timeout(client) {
    await client.rows("SET statement_timeout = 20");
    assert.equal((await client.query(`SELECT max(md5) FROM (${MANY_ROWS}) rows`)).error.code, "57014");
  },
};
