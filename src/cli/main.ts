import { readFileSync } from "node:fs";
import { type Arguments, ConfigError, describeFlags, parseArguments } from "../config/index.js";
import { PgError } from "../errors.js";

interface Command {
  readonly name: readonly string[];
  /** Stands for them in the help. A command without this takes none. */
  readonly operands?: string;
  readonly help: string;
  /** Loaded when it is run, so that `--help` waits for no DuckDB. `words` are the operands. */
  load(): Promise<{ run(args: Arguments): Promise<void> }>;
}

const COMMANDS: readonly Command[] = [
  { name: [], help: "Run the server", load: () => import("./serve.js") },
  {
    name: ["hash-password"],
    help: "Read a password from standard input and print its verifier",
    load: () => import("./hash-password.js"),
  },
  {
    name: ["extensions", "install"],
    operands: "[NAME…]",
    help: "Install extensions; by default those that the configuration needs",
    load: () => import("./install-extensions.js"),
  },
  { name: ["seed"], help: "Print sample data as SQL, to pipe into psql", load: () => import("./seed.js") },
];

export async function main(argv: readonly string[]): Promise<never> {
  try {
    await dispatch(parseArguments(argv));
  } catch (error) {
    if (!(error instanceof ConfigError || error instanceof PgError)) throw error;
    const hint = error instanceof PgError && error.fields.hint ? `. ${error.fields.hint}` : "";
    process.stderr.write(`duckgres: ${`${error.message}${hint}`.replace(/\s*\n\s*/g, " ")}\n`);
    process.exitCode = 1;
  }
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
  process.exit();
}

async function dispatch({ words, flags }: Arguments): Promise<void> {
  if (flags.has("help") || words[0] === "help") return console.log(usage());
  if (flags.has("version")) return console.log(`duckgres ${version()}`);
  const command = COMMANDS.findLast(({ name }) => name.every((word, index) => word === words[index]));
  const operands = words.slice(command?.name.length);
  if (command && (command.operands || operands.length === 0)) {
    return (await command.load()).run({ words: operands, flags });
  }
  const problem = command?.name.length ? `${words[0]} takes no arguments` : `unknown command "${words[0]}"`;
  throw new ConfigError(`${problem}; see duckgres --help`);
}

function version(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}

function usage(): string {
  const commands = COMMANDS.map(
    ({ name, operands = "", help }) => `  duckgres ${[...name, operands].join(" ").padEnd(29)}${help}`,
  );
  return `A PostgreSQL wire-protocol server in front of DuckDB.

Usage:
${commands.join("\n")}

A flag wins over its environment variable, and that over the YAML file.
Users and shared databases are set in the YAML file only.

Flags:
${describeFlags()}`;
}
