import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const children = new Map();
const folders = [];

process.on("exit", () => {
  for (const [child, signal] of children) child.kill(signal);
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
// The default action of these signals would skip the handler above.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

/** A new folder, removed when this process exits. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "duckgres-")));
  folders.push(folder);
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Polls until `check` gives something truthy, and returns it. The limit is far, as it only ends a failing test. */
export async function waitFor(check, what, limitMs = 90_000) {
  const deadline = Date.now() + limitMs;
  for (;;) {
    const value = await check();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(25);
  }
}

/** A program that does not outlive this process. `output` is all that it has printed. */
export class Program {
  stdout = "";
  stderr = "";
  running = true;

  constructor(command, args, { exitSignal = "SIGKILL", input, ...options } = {}) {
    this.child = spawn(command, args, { ...options, stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"] });
    this.child.stdin?.end(input);
    children.set(this.child, exitSignal);
    for (const name of ["stdout", "stderr"]) {
      this.child[name].setEncoding("utf8").on("data", (text) => {
        this[name] += text;
      });
    }
    /** Resolves to the exit code, or to the signal's name. */
    this.exited = new Promise((resolve) => {
      const end = (code, signal) => {
        this.running = false;
        children.delete(this.child);
        resolve(code ?? signal);
      };
      this.child.on("close", end).on("error", (error) => {
        this.stderr += error.message;
        end(127);
      });
      // A process that it started can keep the pipes open.
      this.child.on("exit", (code, signal) => setTimeout(end, 1000, code, signal).unref());
    });
  }

  get output() {
    return this.stdout + this.stderr;
  }

  /** Like `waitFor`, but fails with the program's output if it ends first. */
  until(check, what) {
    return waitFor(async () => {
      const value = await check();
      if (!value && !this.running) throw new Error(`the program ended before ${what}:\n${this.output}`);
      return value;
    }, what);
  }

  stop(signal = "SIGTERM") {
    this.child.kill(signal);
    return this.exited;
  }

  /** Waits for the end, and gives what it printed to stdout. */
  async succeeded() {
    const code = await this.exited;
    if (code !== 0) throw new Error(`${this.child.spawnargs.join(" ")} ended with ${code}:\n${this.output}`);
    return this.stdout;
  }
}
