import { readFile } from "node:fs/promises";

/** Printing the script lets psql load it into a running server, as any user and into any database. */
export async function run(): Promise<void> {
  process.stdout.write(await readFile(new URL("../../config/seed.sql", import.meta.url)));
}
