import { execFileSync } from "node:child_process";
import { chownSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Endpoint } from "./endpoint.js";
import { freePort, Program, temporaryFolder } from "./processes.js";

const BIN = process.env.POSTGRES_BIN ?? "/usr/lib/postgresql/15/bin";
const PASSWORD = "postgres";

/**
 * Starts a scratch PostgreSQL 15, in UTC and with byte-wise collation. Its superuser is `postgres`.
 * `settings` go to postgresql.conf, over defaults that give up durability; `auth` is a method of pg_hba.conf.
 */
export async function startPostgres({ tls = false, auth = "scram-sha-256", settings = {} } = {}) {
  if (!existsSync(join(BIN, "initdb"))) {
    throw new Error(`PostgreSQL 15 is not in ${BIN}: install Debian's postgresql-15, or set POSTGRES_BIN`);
  }
  const postgres = new Postgres(tls, await freePort());
  await postgres.initialize(auth, { fsync: "off", timezone: "UTC", ...settings });
  await postgres.start();
  return postgres;
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

class Postgres extends Endpoint {
  dir = temporaryFolder();
  #owner = unprivilegedUser();

  constructor(tls, port) {
    super();
    this.tls = tls;
    this.port = port;
  }

  get pid() {
    return this.program.child.pid;
  }

  passwordOf() {
    return PASSWORD;
  }

  async initialize(auth, settings) {
    if (this.#owner.uid) chownSync(this.dir, this.#owner.uid, this.#owner.gid);
    writeFileSync(join(this.dir, "password"), PASSWORD, { mode: 0o644 });
    const locale = ["--encoding=UTF8", "--locale=C"];
    const login = ["--username=postgres", "--pwfile=password", `--auth=${auth}`];
    await this.#run(join(BIN, "initdb"), ["--no-sync", ...locale, ...login, "data"]).succeeded();
    if (this.tls) {
      const files = ["-keyout", "data/server.key", "-out", "data/server.crt"];
      await this.#run("openssl", [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=localhost",
        ...files,
      ]).succeeded();
    }
    this.settings = {
      listen_addresses: this.host,
      port: this.port,
      unix_socket_directories: "",
      ssl: this.tls,
      ...settings,
    };
  }

  async start() {
    const settings = Object.entries(this.settings).map(([name, value]) => `--${name}=${value}`);
    this.program = this.#run(join(BIN, "postgres"), ["-D", "data", ...settings]);
    await this.program.until(() => this.program.output.includes("ready to accept connections"), "PostgreSQL started");
  }

  /** Keeps the data and the port, for `start`. */
  stop() {
    this.closeClients();
    return this.program.stop("SIGINT");
  }

  /** An ordinary user, with a new database of the same name. Both replace any that exist. */
  async createUser(name) {
    const admin = await this.connect();
    await admin.rows(`DROP DATABASE IF EXISTS "${name}" WITH (FORCE)`);
    await admin.rows(`DROP ROLE IF EXISTS "${name}"; CREATE ROLE "${name}" LOGIN PASSWORD '${PASSWORD}'`);
    await admin.rows(`CREATE DATABASE "${name}" OWNER "${name}"`);
    await admin.end();
  }

  #run(command, args) {
    return new Program(command, args, { cwd: this.dir, exitSignal: "SIGQUIT", ...this.#owner });
  }
}
