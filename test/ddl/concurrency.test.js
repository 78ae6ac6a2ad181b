import assert from "node:assert/strict";
import { afterEach, test } from "node:test";
import { useServer } from "../support/index.js";
import { codeOf, column, isWaiting } from "./helpers.js";

const { server } = await useServer({ login: false });
const [one, two, observer] = await Promise.all([1, 2, 3].map(() => server.connect()));
afterEach(() => Promise.all([one, two].map((client) => client.query("ROLLBACK"))));

await one.rows(`
  CREATE TABLE parent (id int PRIMARY KEY);
  CREATE TABLE child (parent int REFERENCES parent);
  INSERT INTO parent SELECT generate_series(1, 20)`);

for (const [key, first, second] of [
  [1, one, two],
  [2, two, one],
]) {
  const winner = first === one ? "delete" : "insert";
  test(`of a parent's delete and its child's insert only the first commits: the ${winner}`, async () => {
    await one.rows(`BEGIN; DELETE FROM parent WHERE id = ${key}`);
    await two.rows(`BEGIN; INSERT INTO child VALUES (${key})`);
    await first.rows("COMMIT");
    assert.equal(await codeOf(second, "COMMIT"), "40001");
    assert.equal(await observer.value("SELECT count(*) FROM child WHERE parent NOT IN (SELECT id FROM parent)"), "0");
  });
}

test("a delete and inserts under other keys all commit", async () => {
  await one.rows("BEGIN; DELETE FROM parent WHERE id = 3; INSERT INTO child VALUES (4)");
  await two.rows("BEGIN; INSERT INTO child VALUES (4), (5)");
  await Promise.all([one.rows("COMMIT"), two.rows("COMMIT")]);
  assert.deepEqual(await column(observer, "SELECT parent FROM child WHERE parent > 2 ORDER BY 1"), ["4", "4", "5"]);
});

test("DDL on different tables does not conflict, and shows only once it is committed", async () => {
  await one.rows("BEGIN; CREATE TABLE first (id serial PRIMARY KEY, code varchar(3))");
  await two.rows("BEGIN; CREATE TABLE second (id serial PRIMARY KEY); COMMENT ON TABLE second IS 'Mine'");
  assert.equal(await codeOf(observer, "TABLE first"), "42P01");
  await Promise.all([one.rows("COMMIT"), two.rows("COMMIT")]);
  assert.equal(await codeOf(two, "INSERT INTO first (code) VALUES ('long')"), "22001");
  assert.equal(await one.value("SELECT obj_description('second'::regclass, 'pg_class')"), "Mine");
});

test("two transactions cannot commit one name, nor a view and the drop of its table", async () => {
  await one.rows("BEGIN; CREATE SEQUENCE contested");
  await two.rows("BEGIN; CREATE SEQUENCE contested");
  await one.rows("COMMIT; CREATE TABLE ground (a int)");
  assert.equal(await codeOf(two, "COMMIT"), "40001");
  await one.rows("BEGIN; CREATE VIEW above AS TABLE ground");
  await two.rows("DROP TABLE ground");
  assert.equal(await codeOf(one, "COMMIT"), "40001");
});

test("a transaction older than a TRUNCATE or a conversion cannot write on the strength of the old rows", async () => {
  await one.rows(`CREATE TABLE lot (id int PRIMARY KEY, n int); CREATE TABLE bid (lot int REFERENCES lot)`);
  for (const [ddl, write] of [
    ["TRUNCATE lot CASCADE", "INSERT INTO bid VALUES (1)"],
    ["TRUNCATE lot CASCADE", "UPDATE lot SET n = 1"],
    ["ALTER TABLE lot ALTER id TYPE int USING id + 1", "INSERT INTO bid VALUES (1)"],
  ]) {
    await one.rows("INSERT INTO lot VALUES (1)");
    await one.rows("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE lot");
    await two.rows(ddl);
    assert.equal(await codeOf(one, `${write}; COMMIT`), "40001", `${ddl}; ${write}`);
    await one.query("ROLLBACK");
  }
});

test("of a new object and a change to what it was compiled from, only the first commits", async () => {
  await one.rows(`CREATE DOMAIN amount AS int; CREATE TABLE base (a int, b int);
    CREATE FUNCTION rate() RETURNS int LANGUAGE sql RETURN 1`);
  for (const [define, change] of [
    ["CREATE TABLE priced (n amount)", "ALTER DOMAIN amount ADD CHECK (VALUE > 0)"],
    ["CREATE VIEW rated AS SELECT rate()", "CREATE OR REPLACE FUNCTION rate() RETURNS int LANGUAGE sql RETURN 2"],
    ["CREATE VIEW halved AS SELECT b / 2 FROM base", "ALTER TABLE base ALTER b TYPE float8"],
  ]) {
    for (const [open, done] of [
      [define, change],
      [change.replace("RETURN 2", "RETURN 3").replace("float8", "int"), define],
    ]) {
      await one.rows(`BEGIN; ${open}`);
      await two.rows(done);
      assert.equal(await codeOf(one, "COMMIT"), "40001", `${open}; ${done}`);
    }
  }
  await one.rows("BEGIN; CREATE VIEW unmoved AS SELECT a FROM base");
  await two.rows("ALTER TABLE base ADD c int");
  await one.rows("COMMIT");
});

test("two transactions swap different tables under one view, which goes on reading the old ones", async () => {
  await one.rows(`CREATE TABLE a AS SELECT 'old' AS x; CREATE TABLE b AS SELECT 'old' AS y;
    CREATE VIEW over_both AS SELECT x, y FROM a, b`);
  const swap = (name, key) => `BEGIN; CREATE TABLE ${name}_new AS SELECT 'new' AS ${key};
    ALTER TABLE ${name} RENAME TO ${name}_old; ALTER TABLE ${name}_new RENAME TO ${name}`;
  await one.rows(swap("a", "x"));
  await two.rows(swap("b", "y"));
  await Promise.all([two.rows("COMMIT"), one.rows("COMMIT")]);
  assert.deepEqual(await observer.rows("TABLE over_both"), [["old", "old"]]);

  await one.rows("BEGIN; ALTER TABLE a RENAME TO renamed");
  await two.rows("CREATE VIEW unseen AS SELECT a.x FROM a");
  await one.rows("COMMIT");
  assert.deepEqual(await observer.rows("TABLE unseen"), [["new"]]);
});

test("an ALTER that copies a table waits for a writer, and keeps its row", async () => {
  await one.rows("CREATE TABLE copied (a int)");
  await one.rows("BEGIN; INSERT INTO copied VALUES (1)");
  const alter = "ALTER TABLE copied ALTER a TYPE text, ADD PRIMARY KEY (a)";
  const altered = two.rows(alter);
  await isWaiting(observer, alter);
  await one.rows("COMMIT");
  await altered;
  assert.deepEqual(await observer.rows("TABLE copied"), [["1"]]);
});

test("a write that waited for a new check is held to it", async () => {
  await one.rows("CREATE TABLE checked (a int)");
  await one.rows("BEGIN; ALTER TABLE checked ADD CHECK (a > 0)");
  const insert = "INSERT INTO checked VALUES (-1)";
  const inserted = codeOf(two, insert);
  await isWaiting(observer, insert);
  await one.rows("COMMIT");
  assert.equal(await inserted, "23514");
});

test("LOCK TABLE excludes writers, and gives up as NOWAIT, lock_timeout or a deadlock say", async () => {
  await one.rows("BEGIN; LOCK TABLE parent IN SHARE MODE");
  assert.equal(await codeOf(two, "BEGIN; LOCK TABLE parent NOWAIT"), "55P03");
  assert.equal(await codeOf(two, "ROLLBACK; BEGIN; SET LOCAL lock_timeout = 20; DELETE FROM parent"), "55P03");
  await two.rows("ROLLBACK; BEGIN; LOCK TABLE child");
  const codes = await Promise.all([codeOf(one, "LOCK TABLE child"), codeOf(two, "LOCK TABLE parent")]);
  assert.deepEqual(codes.toSorted(), ["40P01", undefined]);
});

test("sessions draw distinct values, and each has its own currval and temporary tables", async () => {
  await one.rows("CREATE SEQUENCE drawn");
  const draw = (client) => column(client, "SELECT nextval('drawn') FROM generate_series(1, 3000)");
  const [first, second] = await Promise.all([draw(one), draw(two)]);
  assert.equal(new Set([...first, ...second]).size, 6000);
  assert.equal(await one.value("SELECT currval('drawn')"), first.at(-1));
  assert.equal(await codeOf(observer, "SELECT currval('drawn')"), "55000");
  await one.rows("CREATE TEMP TABLE private (a int)");
  assert.equal(await codeOf(two, "TABLE private"), "42P01");
});
