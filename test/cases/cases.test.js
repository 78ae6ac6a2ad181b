// Plays every SQL case and compares whole answers with PostgreSQL's. CASES=a,b plays only those.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { caseNames, playCase, readRecording, userOf } from "../support/cases.js";
import { useServer } from "../support/index.js";
import { knownDifferences } from "./known-differences.js";

const names = process.env.CASES?.split(",") ?? caseNames();
const squeezed = (sql) => sql.replace(/\s+/g, " ").trim();
const shown = (answer) => JSON.stringify(answer).slice(0, 1500);

const { server } = await useServer({
  login: false,
  config: { users: Object.fromEntries(names.map((name) => [userOf(name), "secret"])) },
});

function faultsOf(name, recorded, outcomes) {
  const excuses = new Map(
    knownDifferences.flatMap((entry) => (entry.statements[name] ?? []).map((sql) => [squeezed(sql), entry])),
  );
  const unused = new Set(excuses.keys());
  const faults = outcomes.flatMap(({ sql, answer, message = "" }, index) => {
    const expected = recorded[index].answer;
    if (isDeepStrictEqual(answer, expected)) return [];
    const excuse = excuses.get(squeezed(sql));
    unused.delete(squeezed(sql));
    if (excuse && excuse.error === answer.error) return [];
    return [`${sql}\n  postgres: ${shown(expected)}\n  server:   ${shown(answer)} ${message}`];
  });
  return [...faults, ...[...unused].map((sql) => `listed as a known difference, but is none: ${sql}`)];
}

for (const name of names) {
  test(name, async () => {
    const recorded = readRecording(name);
    const outcomes = await playCase(server, name);
    const statements = (list) => list.map(({ sql }) => sql);
    assert.deepEqual(statements(recorded), statements(outcomes), `the recording is old: npm run record ${name}`);
    const faults = faultsOf(name, recorded, outcomes);
    assert.ok(faults.length === 0, `${faults.length} of ${outcomes.length} statements differ:\n\n${faults.join("\n")}`);
  });
}

test("every known difference names a case and gives a reason", () => {
  const strays = knownDifferences.filter(
    ({ reason, statements }) => !reason || Object.keys(statements).some((name) => !caseNames().includes(name)),
  );
  assert.deepEqual(strays, []);
});
