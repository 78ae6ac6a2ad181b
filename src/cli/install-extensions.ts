import { type Arguments, loadConfig } from "../config/index.js";
import { installExtensions } from "../engine/index.js";

export async function run({ words: names, flags }: Arguments): Promise<void> {
  const { engine, access } = loadConfig(flags, process.env);
  const installed = await installExtensions(engine, access.targets, { names, from: flags.get("from") });
  for (const name of installed) console.log(`${name} is installed`);
}
