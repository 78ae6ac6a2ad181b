/**
 * `npm run record [NAME…]` records real PostgreSQL's answers: to the SQL cases, and through every test/AREA/record.js,
 * which exports `record(postgres)`. A name is that of a case or of such an area; without names, all are recorded.
 */
import { existsSync, readdirSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { caseNames, playCase, userOf, writeRecording } from "./cases.js";
import { startPostgres } from "./postgres.js";

const recorderOf = (area) => new URL(`../${area}/record.js`, import.meta.url);
const areas = readdirSync(new URL("..", import.meta.url)).filter(
  (area) => area !== "support" && existsSync(recorderOf(area)),
);

async function recordCase(postgres, name) {
  const play = () => postgres.createUser(userOf(name)).then(() => playCase(postgres, name));
  const first = await play();
  const second = await play();
  const unstable = first.filter(({ answer }, index) => !isDeepStrictEqual(answer, second[index].answer));
  if (unstable.length > 0) {
    console.error(`${name}: not recorded, as PostgreSQL's answer changes from run to run for:`);
    for (const { sql } of unstable) console.error(`  ${sql}`);
    process.exitCode = 1;
    return;
  }
  writeRecording(name, first);
  console.log(
    `${name}: ${first.length} statements, ${first.filter(({ answer }) => answer.error).length} of them errors`,
  );
}

const known = [...new Set([...caseNames(), ...areas])];
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`nothing to record is called ${unknown.join(", ")}; there are: ${known.join(", ")}`);
  process.exit(1);
}

const postgres = await startPostgres();
try {
  for (const name of names) {
    if (caseNames().includes(name)) await recordCase(postgres, name);
    if (areas.includes(name)) await (await import(recorderOf(name))).record(postgres);
  }
} finally {
  await postgres.stop();
}
