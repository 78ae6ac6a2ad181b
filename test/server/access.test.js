import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import pg from "pg";
import { generate } from "selfsigned";
import { runCommand, temporaryFolder, useServer } from "../support/index.js";
import { fatalCode, reconfigure } from "./helpers.js";

const users = { etl: "e", bi: "b", outsider: "o", admin: { password: "a", superuser: true } };
const databases = { analytics: { users: { etl: "write", bi: "read" } } };
const analytics = { database: "analytics" };

const { server } = await useServer({ login: false, config: { users, databases } });
await (await server.connect("etl", analytics)).rows("CREATE TABLE facts AS SELECT 42 AS n");

describe("databases", () => {
  test("a read grant reads what a write grant wrote, and no more", async () => {
    const bi = await server.connect("bi", analytics);
    assert.deepEqual(await bi.rows("SELECT current_database(), n FROM analytics.public.facts"), [["analytics", "42"]]);
    assert.equal((await bi.query("DELETE FROM facts")).error.code, "42501");
  });

  test("without a grant only a superuser gets in", async () => {
    const message = 'permission denied for database "analytics"';
    await assert.rejects(server.connect("outsider", analytics), { severity: "FATAL", code: "42501", message });
    assert.equal(await (await server.connect("admin", analytics)).value("SELECT n FROM facts"), "42");
  });

  test("an unknown name, or another user's, is 3D000, and only after the password", async () => {
    for (const database of ["nope", "bi"]) {
      const message = `database "${database}" does not exist`;
      await assert.rejects(server.connect("etl", { database }), { code: "3D000", message });
    }
    await assert.rejects(server.connect("etl", { database: "nope", password: "wrong" }), { code: "28P01" });
  });

  test("the user's name, postgres and ducklake all reach the private database", async () => {
    await (await server.connect("etl")).rows("CREATE TABLE facts AS SELECT 1 AS n");
    for (const database of ["etl", "postgres", "ducklake"]) {
      const client = await server.connect("etl", { database });
      assert.deepEqual(await client.rows("SELECT current_database(), n FROM facts"), [[database, "1"]]);
    }
  });
});

describe("SIGHUP", () => {
  test("ends the sessions of a removed user and of a changed grant, and no others", async () => {
    const [etl, bi, admin] = await Promise.all(["etl", "bi", "admin"].map((user) => server.connect(user, analytics)));
    const { stdout: verifier } = await runCommand(["hash-password"], { input: "new password\n" });
    await reconfigure(server, {
      users: { etl: "e", admin: { password: "changed", superuser: true }, added: verifier.trim() },
      databases: { analytics: { users: { etl: "read", added: "read" } } },
    });
    assert.deepEqual([await fatalCode(etl), await fatalCode(bi)], ["57P01", "57P01"]);
    assert.equal(await admin.value("SELECT n FROM facts"), "42");
    await assert.rejects(server.connect("bi", { password: "b" }), { code: "28P01" });
    await assert.rejects(server.connect("admin", { password: "a" }), { code: "28P01" });
    const added = await server.connect("added", { ...analytics, password: "new password" });
    assert.equal(await added.value("SELECT n FROM facts"), "42");
  });

  test("a folder that a reload allows is there for the very next login", async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, "drop.csv"), "n\n7\n");
    const read = `SELECT n FROM read_csv('${folder}/drop.csv')`;
    assert.equal((await (await server.connect("etl")).query(read)).error.code, "42501");
    const etl = { password: "e", allowed_paths: [`${folder}/`] };
    await reconfigure(server, { ...server.config, users: { ...server.config.users, etl } });
    assert.equal(await (await server.connect("etl")).value(read), "7");
  });

  test("changes nothing when the file is wrong, or has lost its users", async () => {
    const working = server.config;
    for (const broken of [{ users, port: "many" }, { users: {} }, { users, tls: { cert: "missing.crt" } }]) {
      assert.match((await reconfigure(server, broken)).msg, /^reload failed/);
    }
    server.configure(working);
    await server.connect("etl", analytics);
    await assert.rejects(server.connect("outsider", { password: "o" }), { code: "28P01" });
  });

  test("takes a new certificate, and leaves data_dir for the next start", async () => {
    const made = await generate([{ name: "commonName", value: "renewed" }], { keyType: "ec", algorithm: "sha384" });
    writeFileSync(join(server.dir, "certs/server.crt"), made.cert);
    writeFileSync(join(server.dir, "certs/server.key"), made.private);
    await reconfigure(server, { users, databases, data_dir: "elsewhere" });
    const client = new pg.Client({ ...server.clientOptions("etl"), enableChannelBinding: true });
    await client.connect();
    assert.equal(client.connection.stream.getPeerCertificate().subject.CN, "renewed");
    assert.deepEqual((await client.query("SELECT n FROM facts")).rows, [{ n: 1 }]);
    await client.end();
    assert.deepEqual(server.logs.findLast(({ keys }) => keys).keys, ["data_dir"]);
  });
});
