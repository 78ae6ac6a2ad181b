import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { ConfigError } from "../config/index.js";
import { hashPassword } from "../server/scram-keys.js";

/** The password is never an argument, which other users of the machine could see. */
export async function run(): Promise<void> {
  const password = await readHiddenLine("Password: ");
  if (!password) throw new ConfigError("hash-password found no password on standard input");
  console.log(await hashPassword(password));
}

async function readHiddenLine(prompt: string): Promise<string | undefined> {
  const terminal = process.stdin.isTTY === true;
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: nowhere, terminal });
  if (terminal) process.stderr.write(prompt);
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (terminal) process.stderr.write("\n");
  return value;
}
