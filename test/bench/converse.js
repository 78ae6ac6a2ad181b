import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

export const DONE = "done";

/** Starts a client that reads commands from its input. `ask` sends some, and waits for a line that says `done`. */
export function converse([command, ...args], endpoint, variables = {}) {
  const { host, port, user, password, database } = endpoint.clientOptions();
  const env = { ...process.env, PGHOST: host, PGPORT: port, PGUSER: user, PGPASSWORD: password, PGDATABASE: database };
  const child = spawn(command, args, { env: { ...env, ...variables }, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(text) {
      child.stdin.write(text);
      for (let line = await lines.next(); line.value !== DONE; line = await lines.next()) {
        if (line.done) throw new Error(`${command} ended early`);
      }
    },
    end: () => once(child.stdin.end() && child, "exit"),
  };
}
