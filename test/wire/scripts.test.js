// Plays every wire script and compares each message of the answer with PostgreSQL's.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { startServer } from "../support/index.js";
import { play, readRecording, USER } from "./play.js";
import { scripts } from "./scripts/index.js";

const recorded = readRecording();

let server;
before(async () => {
  server = await startServer({ config: { users: { [USER]: "secret" } } });
});
after(() => server?.stop());

for (const [name, script] of Object.entries(scripts)) {
  test(name, { timeout: 60_000 }, async () => {
    assert.ok(recorded[name], "the recording is old: npm run record wire");
    assert.deepEqual(await play(server, script), recorded[name]);
  });
}
