import { writeFileSync } from "node:fs";
import { play, RECORDING, USER } from "./play.js";
import { scripts } from "./scripts/index.js";

export async function record(postgres) {
  await postgres.createUser(USER);
  const entries = [];
  for (const [name, script] of Object.entries(scripts)) {
    const steps = (await play(postgres, script)).map((answers) => `    ${JSON.stringify(answers)}`);
    entries.push(`  ${JSON.stringify(name)}: [\n${steps.join(",\n")}\n  ]`);
  }
  writeFileSync(RECORDING, `{\n${entries.join(",\n")}\n}\n`);
  console.log(`wire: ${entries.length} scripts`);
}
