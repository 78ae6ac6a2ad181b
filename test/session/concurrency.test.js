// What one session's transactions and locks mean for another's.
import assert from "node:assert/strict";
import { afterEach, test } from "node:test";
import { useServer, waitFor } from "../support/index.js";
import { run, sync } from "../wire/messages.js";

const { server } = await useServer({ login: false });
afterEach(() => server.closeClients());

const connect = (count) => Promise.all(Array.from({ length: count }, () => server.connect()));
const codeOf = async (answer) => (await answer).error?.code;

function waiting(observer, client, event) {
  const sql = `SELECT wait_event FROM pg_stat_activity WHERE pid = ${client.key.processID}`;
  return waitFor(async () => (await observer.value(sql)) === event, `a wait for ${event}`);
}

async function counter(client, name) {
  await client.rows(`CREATE TABLE ${name} (id int PRIMARY KEY, n int); INSERT INTO ${name} VALUES (1, 0), (2, 0)`);
}

test("eight sessions increment one row, in every kind of implicit transaction", async () => {
  const clients = await connect(8);
  await counter(clients[0], "hits");
  const sql = "UPDATE hits SET n = n + 1 WHERE id = 1 RETURNING n";
  const pipelined = async (client) => {
    client.send(...run(sql), ...run("SELECT 1"), sync);
    return (await client.until()).find(({ type }) => type === "D" || type === "E").fields?.[0];
  };
  const ways = [(client) => client.value(sql), (client) => client.value(sql, []), pipelined];
  const seen = [];
  await Promise.all(
    clients.map(async (client) => {
      for (const way of ways) seen.push(Number(await way(client)));
    }),
  );
  assert.deepEqual(
    seen.sort((left, right) => left - right),
    Array.from({ length: 24 }, (_, index) => index + 1),
  );
  const mixed = (client, index) => client.rows(index % 2 ? sql : "UPDATE hits SET n = n + 1 WHERE id = 1");
  for (let round = 0; round < 3; round++) await Promise.all(clients.map(mixed));
  assert.equal(await clients[0].value("SELECT n FROM hits WHERE id = 1"), "48");
});

test("eight sessions upsert the same new keys", async () => {
  const clients = await connect(8);
  await clients[0].rows("CREATE TABLE tally (id int PRIMARY KEY, n int)");
  const upsert = "INSERT INTO tally VALUES ($1, 1) ON CONFLICT (id) DO UPDATE SET n = tally.n + 1";
  for (const id of [1, 2, 3]) await Promise.all(clients.map((client) => client.rows(upsert, [id])));
  assert.deepEqual((await clients[0].rows("SELECT n FROM tally")).flat(), ["8", "8", "8"]);
});

test("any two writes to one row conflict, and none to different rows", async () => {
  const [first, second] = await connect(2);
  await first.rows(`CREATE TABLE owners (id int PRIMARY KEY); INSERT INTO owners VALUES (1), (2), (11), (12);
    CREATE TABLE pairs (id int PRIMARY KEY, a int, b int, u int UNIQUE,
      owner int REFERENCES owners ON DELETE CASCADE, friend int REFERENCES owners ON DELETE SET NULL);
    INSERT INTO pairs VALUES (1, 0, 0, 1, 1, 11), (2, 0, 0, 2, 2, 12)`);
  const [inPlace, deleting] = ["UPDATE pairs SET a = a + 1 WHERE id = $1", "DELETE FROM pairs WHERE id = $1"];
  const others = [
    "UPDATE pairs AS p SET b = b + 1 WHERE p.id = $1 AND random() < 2",
    "UPDATE pairs SET a = a + 1 WHERE id = $1 RETURNING a",
    "UPDATE pairs SET u = -u WHERE id = $1",
    "INSERT INTO pairs (id) VALUES ($1) ON CONFLICT (id) DO UPDATE SET b = 5",
    "INSERT INTO pairs (id) VALUES ($1) ON CONFLICT (id) DO UPDATE SET b = 5 RETURNING b",
    "MERGE INTO pairs USING (VALUES ($1::int)) v(k) ON id = k WHEN MATCHED THEN UPDATE SET b = 5",
    "DELETE FROM owners WHERE id = $1",
    "DELETE FROM owners WHERE id = $1 + 10",
    "UPDATE pairs p SET b = [7, 8][1] WHERE p.id = $1",
    "DELETE FROM pairs WHERE id IN [$1::int]",
    "MERGE INTO pairs p USING (SELECT $1::int AS id) USING (id) WHEN MATCHED THEN UPDATE SET b = 5",
    "MERGE INTO pairs USING (SELECT [$1::int][1] AS k) ON id = k WHEN MATCHED THEN DELETE",
  ];
  const pairs = [inPlace, deleting].flatMap((plain) => [
    [plain, plain],
    [plain, plain === inPlace ? deleting : inPlace],
    ...others.flatMap((other) => [
      [plain, other],
      [other, plain],
    ]),
  ]);
  for (const [earlier, later] of pairs) {
    await Promise.all([first.rows("BEGIN"), second.rows("BEGIN")]);
    await first.rows(earlier, [1]);
    assert.match((await second.execute(later, [2])).tag ?? "", / 1$/, `${earlier}; ${later}`);
    assert.equal(await codeOf(second.execute(later, [1])), "40001", `${earlier}; ${later}`);
    await Promise.all([first.rows("ROLLBACK"), second.rows("ROLLBACK")]);
  }
});

test("an update conflicts with a delete of its row, whichever indexes DuckDB has built", async () => {
  const [first, second] = await connect(2);
  await first.rows(`CREATE TABLE bare (id int, a int, b int); INSERT INTO bare VALUES (1, 0, 0), (2, 0, 0);
    CREATE TABLE unbuilt AS TABLE bare; CREATE INDEX ON unbuilt (a, b);
    CREATE TABLE covered AS TABLE bare; CREATE UNIQUE INDEX ON covered (id) INCLUDE (a)`);
  for (const table of ["bare", "unbuilt", "covered"]) {
    const remove = `DELETE FROM ${table} WHERE id = $1`;
    for (const ending of ["", "RETURNING a"]) {
      const update = `UPDATE ${table} SET a = a + 1 WHERE id = $1 ${ending}`;
      for (const [earlier, later] of [
        [remove, update],
        [update, remove],
      ]) {
        await Promise.all([first.rows("BEGIN"), second.rows("BEGIN")]);
        await first.rows(earlier, [1]);
        await second.rows(later, [2]);
        const rows = await second.rows(`SELECT id, a FROM ${table} ORDER BY id`);
        assert.deepEqual(rows.slice(1), later === update ? [["2", "1"]] : []);
        assert.equal(await codeOf(second.execute(later, [1])), "40001", `${earlier}; ${later}`);
        await Promise.all([first.rows("ROLLBACK"), second.rows("ROLLBACK")]);
      }
    }
  }
});

test("a write in DuckDB's syntax whose rows are not known conflicts with a delete from its table", async () => {
  const [first, second] = await connect(2);
  await counter(first, "merged");
  await first.rows("BEGIN; DELETE FROM merged WHERE id = 1");
  assert.equal(await codeOf(second.query("BEGIN; INSERT OR REPLACE INTO merged VALUES (1, 5)")), "40001");
  await second.rows("ROLLBACK; BEGIN");
  assert.equal(await codeOf(second.execute("UPDATE merged SET n = ? WHERE id = ?", [5, 1])), "40001");
});

test("pg_locks shows the table locks of every session", async () => {
  const [holder, observer] = await connect(2);
  await counter(holder, "locked");
  await holder.rows("BEGIN; LOCK locked IN SHARE MODE");
  const sql = "SELECT pid || ' ' || mode FROM pg_locks WHERE relation = 'locked'::regclass AND granted";
  assert.equal(await observer.value(sql), `${holder.key.processID} ShareLock`);
});

test("a conflict waits outside a block, and is 40001 inside one", async () => {
  const [holder, other, observer] = await connect(3);
  await counter(holder, "contended");
  const update = "UPDATE contended SET n = n + 1 WHERE id = 1";
  await holder.rows(`BEGIN; ${update}`);
  assert.equal(await codeOf(other.query(`BEGIN; ${update}`)), "40001");
  assert.equal(await codeOf(other.query(`ROLLBACK; SET LOCAL lock_timeout = 20; ${update}`)), "55P03");
  const retried = other.query(update);
  await waiting(observer, other, "transactionid");
  await holder.rows("COMMIT");
  assert.equal((await retried).tag, "UPDATE 1");
  assert.equal(await holder.value("SELECT n FROM contended WHERE id = 1"), "2");
});

test("READ COMMITTED sees new commits, and REPEATABLE READ does not", async () => {
  const [committed, repeatable, writer] = await connect(3);
  await counter(writer, "seen");
  const started = await committed.value("BEGIN; SELECT now() FROM seen");
  await repeatable.rows("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
  await writer.rows("DELETE FROM seen");
  assert.deepEqual(await committed.rows("SELECT count(*), now() FROM seen"), [["0", started]]);
  assert.equal(await repeatable.value("SELECT count(*) FROM seen"), "2");
});

test("no update is lost after SELECT FOR UPDATE", async () => {
  const [client, other] = await connect(2);
  await counter(client, "balances");
  await client.rows("BEGIN; SELECT n FROM balances WHERE id = 1 FOR UPDATE");
  await other.rows("UPDATE balances SET n = 5 WHERE id = 1");
  assert.equal(await codeOf(client.query("UPDATE balances SET n = 1 WHERE id = 1")), "40001");
});

test("ROLLBACK TO works while others write other rows of the same table", async () => {
  const [client, other] = await connect(2);
  await counter(client, "shared");
  await client.rows("BEGIN; UPDATE shared SET n = n + 5 WHERE id = 1; INSERT INTO shared VALUES (3, 0); SAVEPOINT s");
  await other.rows("UPDATE shared SET n = n + 7 WHERE id = 2; INSERT INTO shared VALUES (4, 0)");
  assert.equal(await codeOf(client.query("INSERT INTO shared VALUES (3, 0)")), "23505");
  await client.rows("ROLLBACK TO s; COMMIT");
  assert.deepEqual((await other.rows("SELECT n FROM shared ORDER BY id")).flat(), ["5", "7", "0", "0"]);
});

const unrepeatable = {
  "a source row changed": ["INSERT INTO @ SELECT id + 10, n FROM @", "UPDATE @ SET n = 9 WHERE id = 2"],
  "another row now matches": ["UPDATE @ SET n = 1", "INSERT INTO @ VALUES (3, 0)"],
  "a repeatable read changed": [
    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; TABLE @",
    "DELETE FROM @ WHERE id = 2",
  ],
  "random values were not recorded": ["INSERT INTO @ FROM (SELECT 5, random() * 100)", "SELECT 1"],
};

for (const [index, [reason, statements]] of Object.entries(unrepeatable).entries()) {
  test(`ROLLBACK TO fails and commits nothing when ${reason}`, async () => {
    const [client, other] = await connect(2);
    const table = `replayed_${index}`;
    const [own, others] = statements.map((sql) => sql.replaceAll("@", table));
    await counter(client, table);
    await client.rows(`BEGIN; ${own}; SAVEPOINT s; INSERT INTO ${table} VALUES (99, 0)`);
    await other.rows(others);
    const expected = await other.rows(`TABLE ${table}`);
    const { error, status } = await client.query("ROLLBACK TO s");
    assert.deepEqual([error?.code, status], ["40001", "E"]);
    assert.equal((await client.query("COMMIT")).tag, "ROLLBACK");
    assert.deepEqual(await other.rows(`TABLE ${table}`), expected);
  });
}

test("past the journal's limit a transaction still commits, but cannot go back", async () => {
  const client = await server.connect();
  const fill = "BEGIN; INSERT INTO large SELECT random() FROM generate_series(1, 100001); SAVEPOINT s";
  await client.rows("CREATE TABLE large (x float8)");
  await client.rows(`${fill}; ROLLBACK TO s; COMMIT`);
  assert.equal(await codeOf(client.query(`${fill}; DELETE FROM large; ROLLBACK TO s`)), "54000");
  assert.equal(await client.value("ROLLBACK; SELECT count(*) FROM large"), "100001");
});

test("CHECKPOINT waits for a writer, and inside a transaction leaves it alone", async () => {
  const [writer, client, forcer, other] = await connect(4);
  await counter(writer, "busy");
  const { notices, status } = await writer.query("BEGIN; DELETE FROM busy; CHECKPOINT");
  assert.deepEqual([notices.length, status], [1, "T"]);
  const checkpoint = client.query("CHECKPOINT");
  const forced = forcer.query(
    `FORCE CHECKPOINT "${await forcer.value("FROM duckdb_tables() SELECT database_name LIMIT 1")}"`,
  );
  await other.rows("CREATE TABLE unhindered (n int)");
  await writer.rows("COMMIT");
  assert.deepEqual([(await checkpoint).tag, (await forced).tag], ["CHECKPOINT", "CHECKPOINT"]);
});

test("an advisory lock is waited for, until its holder goes", async () => {
  const [holder, waiter, observer] = await connect(3);
  await holder.rows("SELECT pg_advisory_lock(1)");
  assert.equal(await waiter.value("SELECT pg_try_advisory_lock_shared(1)"), "f");
  assert.equal(await codeOf(waiter.query("SET LOCAL lock_timeout = 20; SELECT pg_advisory_lock(1)")), "55P03");
  await waiter.rows("SELECT pg_advisory_lock(2)");
  const locked = waiter.query("SELECT pg_advisory_lock(1)");
  await waiting(observer, waiter, "advisory");
  assert.equal(await observer.value(`SELECT pg_blocking_pids(${waiter.key.processID})`), `{${holder.key.processID}}`);
  assert.equal(await codeOf(holder.query("SELECT pg_advisory_lock(2)")), "40P01");
  holder.destroy();
  assert.equal((await locked).tag, "SELECT 1");
});
