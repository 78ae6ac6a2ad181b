import { writeFileSync } from "node:fs";
import { play, SCENARIOS, SETUP } from "./scenarios.js";

export async function record(postgres) {
  await postgres.createUser("copy");
  const client = await postgres.connect("copy");
  await client.rows(SETUP);
  const lines = [];
  for (const scenario of SCENARIOS) lines.push(JSON.stringify(await play(client, scenario)));
  writeFileSync(new URL("scenarios.recorded.json", import.meta.url), `[\n${lines.join(",\n")}\n]\n`);
  await client.end();
}
