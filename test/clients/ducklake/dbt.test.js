import assert from "node:assert/strict";
import { test } from "node:test";
import { runSetup } from "../../support/cases.js";
import { extensionDirectory, useServer } from "../../support/index.js";
import { dbtProject } from "../dbt/project.js";

test("dbt builds a project on a lake, and builds it again", async (t) => {
  const config = { extension_directory: await extensionDirectory("ducklake"), users: { ann: "secret" } };
  const { server, client } = await useServer({ config: { ...config, ducklake: { metadata_store: "local" } } }, t);
  await runSetup(client, "shop");
  const login = { PGHOST: server.host, PGPORT: String(server.port), PGUSER: "ann", PGPASSWORD: "secret" };
  const dbt = await dbtProject({ ...process.env, ...login, PGDATABASE: "ann", PGSSLMODE: "require" });
  await dbt.run("build");
  await client.rows("INSERT INTO sales.orders (id, customer_id, total, placed_at) VALUES (4, 3, 500, '2024-05-01')");
  await dbt.run("build");
  const ids = async (model) => (await client.rows(`SELECT id FROM marts.${model} ORDER BY id`)).flat();
  assert.deepEqual(await ids("order_log"), ["1", "2", "3", "4"]);
  assert.deepEqual(await ids("order_merges"), ["1", "3", "4"]);
});
