// Plays every wire script and compares each message of the answer with PostgreSQL's.
import assert from "node:assert/strict";
import { test } from "node:test";
import { useServer } from "../support/index.js";
import { play, readRecording, USER } from "./play.js";
import { scripts } from "./scripts/index.js";

const recorded = readRecording();

const { server } = await useServer({ login: false, config: { users: { [USER]: "secret" } } });

for (const [name, script] of Object.entries(scripts)) {
  test(name, { timeout: 60_000 }, async () => {
    assert.ok(recorded[name], "the recording is old: npm run record wire");
    assert.deepEqual(await play(server, script), recorded[name]);
  });
}
