import { writeFileSync } from "node:fs";
import { DEFAULT_FORMAT_SETTINGS } from "../../dist/types/index.js";
import { SPELLINGS, VARIANTS } from "./spellings.js";

/** Writes one line for each input: settings, type, input, then its text and binary output or its error. */
export async function record(postgres) {
  const client = await postgres.connect();
  const lines = [];
  for (const [changes, names] of VARIANTS) {
    const settings = { ...DEFAULT_FORMAT_SETTINGS, ...changes };
    await client.rows(`SET TimeZone = '${settings.timeZone}'; SET DateStyle = ${settings.dateStyle}, ${settings.dateOrder};
      SET IntervalStyle = ${settings.intervalStyle}; SET extra_float_digits = ${settings.extraFloatDigits};
      SET bytea_output = ${settings.byteaOutput}`);
    for (const name of names) {
      const send = await client.value("SELECT typsend FROM pg_type WHERE typname = $1", [name]);
      const value = `$1::pg_catalog."${name}"`;
      for (const input of SPELLINGS[name]) {
        const { rows, error } = await client.execute(`SELECT ${value}, encode(${send}(${value}), 'hex')`, [input]);
        const outcome = error ? { code: error.code, message: error.message, detail: error.detail } : rows[0];
        lines.push(JSON.stringify([changes, name, input, outcome]));
      }
    }
  }
  writeFileSync(new URL("spellings.recorded.json", import.meta.url), `[\n${lines.join(",\n")}\n]\n`);
  await client.end();
}
