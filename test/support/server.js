import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import { Endpoint } from "./endpoint.js";
import { Program, temporaryFolder } from "./processes.js";

export const LAUNCHER = fileURLToPath(new URL("../../bin/duckgres.cjs", import.meta.url));

const DEFAULT_CONFIG = {
  host: "127.0.0.1",
  port: 0,
  metrics_port: 0,
  users: { postgres: { password: "postgres", superuser: true } },
};

/** Of the developer's own settings only the mode gets through, which is how the suite runs in control-plane mode. */
function environment(extra) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => name === "DUCKGRES_MODE" || !/^(DUCKGRES_|POSTHOG_|OTEL_|AWS_|PG|NODE_TEST)/.test(name),
  );
  // No test may reach out to DuckDB's download site or to a cloud's metadata service.
  const offline = { DUCKGRES_EXTENSION_REPOSITORY: temporaryFolder(), AWS_EC2_METADATA_DISABLED: "true" };
  return { ...Object.fromEntries(inherited), TZ: "UTC", ...offline, ...extra };
}

/** Runs `duckgres ARGS` to its end. */
export async function runCommand(args, { dir = temporaryFolder(), env, input } = {}) {
  const program = new Program(process.execPath, [LAUNCHER, ...args], { cwd: dir, env: environment(env), input });
  return { code: await program.exited, stdout: program.stdout, stderr: program.stderr };
}

/**
 * Starts the built server on a free port, with `dir` as its working folder and `dir/data` for its data.
 * `config` holds keys of the YAML file, over the defaults above. The other options are `args`, `env`, the `node` to run it
 * with, and a `wrapper` command to run that under.
 */
export async function startServer({ config = {}, dir = temporaryFolder(), ...options } = {}) {
  const server = new Server({ args: [], wrapper: [], node: process.execPath, ...options, dir });
  server.configure(config);
  await server.start();
  return server;
}

class Server extends Endpoint {
  tls = true;

  constructor(options) {
    super();
    this.options = options;
    this.dir = options.dir;
    this.dataDir = join(this.dir, "data");
  }

  get pid() {
    return this.program.child.pid;
  }

  get output() {
    return this.program.output;
  }

  /** The log's records so far. */
  get logs() {
    const lines = this.program.stderr.split("\n").slice(0, -1);
    return lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  }

  passwordOf(user) {
    const entry = this.config.users?.[user] ?? "postgres";
    return String(entry.password ?? entry);
  }

  /** Writes the configuration file, for the next start or SIGHUP. */
  configure(config) {
    this.config = { ...DEFAULT_CONFIG, ...config };
    writeFileSync(join(this.dir, "duckgres.yaml"), stringify(this.config));
  }

  async start() {
    const [command, ...args] = [...this.options.wrapper, this.options.node, LAUNCHER, ...this.options.args];
    this.program = new Program(command, args, { cwd: this.dir, env: environment(this.options.env) });
    this.listening = await this.waitForLog((record) => record.msg === "listening");
    this.port = this.listening.port;
    this.metricsPort = this.listening.metricsPort;
  }

  waitForLog(matches) {
    return this.program.until(() => this.logs.find(matches), `a log record with ${matches}`);
  }

  signal(name) {
    this.program.child.kill(name);
  }

  /** Resolves to the exit code. */
  stop(signal = "SIGTERM") {
    this.closeClients();
    return this.program.stop(signal);
  }

  /** On the same data, and on a new port unless one is configured. SIGKILL makes it a crash. */
  async restart(signal = "SIGTERM") {
    await this.stop(signal);
    await this.start();
  }
}
