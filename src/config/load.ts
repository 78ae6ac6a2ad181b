import { existsSync } from "node:fs";
import { Access } from "./access.js";
import { plainUser, readDatabases, readUsers, type User } from "./accounts.js";
import { ConfigError } from "./error.js";
import { detectCores } from "./machine.js";
import type { EngineConfig } from "./model.js";
import { OPTIONS, type Options, variableNames } from "./options.js";
import { environmentSource, flagSource, readOptions, suggestion, unknownKeys, yamlSource } from "./sources.js";
import { type Environment, YamlNode } from "./yaml-file.js";

const DEFAULT_FILE = "duckgres.yaml";
const OTHER_VARIABLES = ["DUCKGRES_CONFIG", "DUCKGRES_PASSWORD", "DUCKGRES_IDENTIFIER"];

export interface Config {
  readonly options: Options;
  /** `options.host`, or its default. */
  readonly host: string;
  readonly engine: EngineConfig;
  readonly access: Access;
  /** False when the only user is the default superuser. */
  readonly hasUsers: boolean;
  /** What is likely a mistake, but does not stop the server. */
  readonly warnings: readonly string[];
}

/** Flags win over the environment, and the environment over YAML. Throws `ConfigError`. */
export function loadConfig(flags: ReadonlyMap<string, string>, environment: Environment): Config {
  const named = flags.get("config") || environment.DUCKGRES_CONFIG;
  const yaml = YamlNode.read(named || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined), environment);
  const options = readOptions(OPTIONS, [flagSource(flags), environmentSource(environment), yamlSource(yaml)]);
  checkWorkerCounts(options);
  if (options.mode === "duckdb-service")
    throw yaml.get("mode").error("a worker takes its mode from a flag or a variable");

  const warnings = [
    ...unknownKeys(yaml, [...Object.keys(OPTIONS), "users", "databases"]),
    ...unknownVariables(environment),
  ];
  const listed = readUsers(yaml.get("users"), warnings);
  const host = options.host ?? (listed.length > 0 ? "0.0.0.0" : "127.0.0.1");
  const users = listed.length > 0 ? listed : [defaultUser(host, environment)];
  for (const name of options.passthrough_users) {
    if (!users.some((user) => user.name === name)) warnings.push(`passthrough_users names ${name}, who is not a user`);
  }
  const access = new Access(options, users, readDatabases(yaml.get("databases"), users, warnings));
  return { options, host, engine: engineConfig(options), access, hasUsers: listed.length > 0, warnings };
}

/**
 * Undefined unless the flags or the environment ask for a worker. A worker reads no file: it has no use for
 * passwords, and must start while the file is being edited.
 */
export function loadWorkerOptions(flags: ReadonlyMap<string, string>, environment: Environment): Options | undefined {
  const sources = [flagSource(flags), environmentSource(environment)];
  const { mode } = readOptions({ mode: OPTIONS.mode }, sources);
  return mode === "duckdb-service" ? readOptions(OPTIONS, sources) : undefined;
}

function defaultUser(host: string, environment: Environment): User {
  const isLoopback = /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  const secret = environment.DUCKGRES_PASSWORD || (isLoopback ? "postgres" : undefined);
  return { ...plainUser("postgres", secret), superuser: true };
}

function engineConfig(options: Options): EngineConfig {
  return {
    dataDir: options.data_dir,
    extensions: options.extensions ?? ["ducklake"],
    extensionsRequired: options.extensions !== undefined,
    extensionDirectory: options.extension_directory,
    extensionRepository: options.extension_repository,
    memoryLimit: options.memory_limit,
    memoryBudget: options.memory_budget,
    threads: options.threads || detectCores(),
  };
}

function checkWorkerCounts({ min_workers: min, max_workers: max }: Options): void {
  if (max > 0 && min > max) throw new ConfigError(`min_workers (${min}) is above max_workers (${max})`);
}

function unknownVariables(environment: Environment): string[] {
  const known = [...Object.entries(OPTIONS).flatMap(([key, option]) => variableNames(key, option)), ...OTHER_VARIABLES];
  return Object.keys(environment)
    .filter((name) => name.startsWith("DUCKGRES_") && !known.includes(name))
    .map((name) => `unknown variable ${name}; ${suggestion(name, known)}`);
}
