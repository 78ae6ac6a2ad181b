// biome-ignore-all lint/suspicious/noTemplateCurlyInString: `${VAR}` is the configuration's own syntax.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { loadConfig, parseArguments } from "../../dist/config/index.js";
import { layout } from "../../dist/config/layout.js";
import { flagNames, OPTIONS, variableNames } from "../../dist/config/options.js";
import { temporaryFolder } from "../support/index.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FILE = join(temporaryFolder(), "test.yaml");

function load(yaml = "", args = [], env = {}) {
  writeFileSync(FILE, yaml);
  return loadConfig(parseArguments(["--config", FILE, ...args]).flags, env);
}

function failure(...input) {
  try {
    load(...input);
  } catch (error) {
    assert.equal(error.name, "ConfigError");
    return error.message.replace(FILE, "FILE");
  }
  assert.fail("the configuration was accepted");
}

const secrets = (config) => Object.fromEntries(config.access.users.map(({ name, secret }) => [name, secret]));

describe("options", () => {
  test("a flag wins over the environment, that over YAML, and that over the default", () => {
    const env = { DUCKGRES_PORT: "2" };
    assert.equal(load("port: 1", ["--port", "3"], env).options.port, 3);
    assert.equal(load("port: 1", [], env).options.port, 2);
    assert.equal(load("port: 1", [], { DUCKGRES_PORT: "" }).options.port, 1);
    assert.equal(load("port:").options.port, 5432);
  });

  test("every option has all three spellings", () => {
    const samples = ["7", "7s", "7MB", "true", "md5", "warn", "config", "vhost", "control-plane"];
    for (const [key, option] of Object.entries(OPTIONS)) {
      const text = samples.find((sample) => option.kind.parse(sample) !== undefined);
      const yaml = key.split(".").reduceRight((inner, name) => `{ ${name}: ${inner} }`, text);
      const configs = [
        load(yaml),
        ...flagNames(key, option).map((name) => load("", [`--${name}=${text}`])),
        ...variableNames(key, option).map((name) => load("", [], { [name]: text })),
      ];
      for (const config of configs) assert.deepEqual(config.options[key], option.kind.parse(text), key);
    }
  });

  test("flags are read as Go reads them", () => {
    const { options } = load(
      "",
      "-port 1 -data-dir=/d -process-isolation -file-persistence=false -idle-timeout -1 -cert /c".split(" "),
    );
    assert.deepEqual(
      [
        options.port,
        options.data_dir,
        options.process_isolation,
        options.file_persistence,
        options.idle_timeout,
        options["tls.cert"],
      ],
      [1, "/d", true, false, 0, "/c"],
    );
  });

  test("durations are Go's and sizes DuckDB's", () => {
    const durations = { "90s": 90_000, "1h30m": 5_400_000, "1.5s": 1500, "250ms": 250, 0: 0, "720h": 2 ** 31 - 1 };
    for (const [text, value] of Object.entries(durations)) {
      assert.equal(load(`shutdown_timeout: ${text}`).options.shutdown_timeout, value);
    }
    for (const [text, value] of Object.entries({ "4GB": 4e9, "512 MiB": 2 ** 29, "1.5gb": 1.5e9, "2G": 2e9 })) {
      assert.equal(load(`memory_limit: ${text}`).engine.memoryLimit, value);
    }
  });

  test("a bad value names its key and where it came from", () => {
    const cases = [
      [["port: 70000"], 'port (from FILE): expected a whole number from 0 to 65535, found "70000"'],
      [
        ["", ["--shutdown-timeout", "30"]],
        'shutdown_timeout (from --shutdown-timeout): expected a duration such as 90s or 1h30m, found "30"',
      ],
      [
        ["", [], { DUCKGRES_MEMORY_LIMIT: "4" }],
        'memory_limit (from DUCKGRES_MEMORY_LIMIT): expected a size such as 4GB, 512MiB or 50%, found "4"',
      ],
      [["tls: yes"], "tls (from FILE): expected keys and values"],
      [["", ["--prot", "1"]], "unknown flag --prot; the nearest known one is --port"],
      [
        ["users: { a: { password: x, read_only: maybe } }"],
        'users.a.read_only (from FILE): expected true or false, found "maybe"',
      ],
      [["users:\n  a:"], "users.a (from FILE): a user needs a password"],
      [["users:\n  a: ${NOPE}"], "users.a (from FILE): the environment variable NOPE is not set"],
      [["min_workers: 3\nmax_workers: 2"], "min_workers (3) is above max_workers (2)"],
    ];
    for (const [input, message] of cases) assert.equal(failure(...input), message);
  });

  test("an error never quotes a password", () => {
    const values = [
      '"hunter2',
      "!hunter2",
      "*hunter2",
      "[hunter2]",
      "hunter2: a: b",
      "SCRAM-SHA-256$hunter2",
      "{ password: [hunter2] }",
    ];
    for (const value of values) assert.doesNotMatch(failure(`users:\n  a: ${value}`), /hunter2/);
  });

  test("an unknown key is a warning with the nearest known one", () => {
    const yaml = "data_dirr: x\nrate_limit: { ban_duraton: 1s }\nusers: { a: { password: x, readonly: true } }";
    assert.deepEqual(load(yaml, [], { DUCKGRES_PROT: "1" }).warnings, [
      `unknown key data_dirr in ${FILE}; the nearest known one is data_dir`,
      `unknown key rate_limit.ban_duraton in ${FILE}; the nearest known one is rate_limit.ban_duration`,
      "unknown variable DUCKGRES_PROT; the nearest known one is DUCKGRES_PORT",
      `unknown key users.a.readonly in ${FILE}; the nearest known one is read_only`,
    ]);
  });

  test("docs/configuration.md has every option, with its default", () => {
    const page = readFileSync(join(ROOT, "docs/configuration.md"), "utf8").replace(/ +/g, " ");
    for (const [key, option] of Object.entries(OPTIONS)) {
      assert.ok(page.includes(`| \`${key}\` |${option.default ? ` \`${option.default}\` |` : ""}`), key);
    }
  });

  test("each example in config/ loads without a warning", () => {
    const examples = readdirSync(join(ROOT, "config")).filter((name) => name.endsWith(".yaml"));
    assert.ok(examples.length > 0);
    for (const name of examples) {
      const yaml = readFileSync(join(ROOT, "config", name), "utf8");
      const env = Object.fromEntries(Array.from(yaml.matchAll(/\$\{(\w+)\}/g), ([, variable]) => [variable, "x"]));
      assert.deepEqual(load(yaml, [], env).warnings, [], name);
    }
  });
});

describe("users and databases", () => {
  test("a password is taken as typed", () => {
    const yaml = "users:\n  a: 007\n  b: 1e3\n  c: true\n  d: 0x1F\n  e: ${PW}\n  f: $${PW}\n  123: pa$$word";
    const expected = { a: "007", b: "1e3", c: "true", d: "0x1F", e: "x: ${y}", f: "${PW}", 123: "pa$$word" };
    assert.deepEqual(secrets(load(yaml, [], { PW: "x: ${y}" })), expected);
  });

  test("with no users, the known password is for a loopback address only", () => {
    assert.deepEqual([load().host, secrets(load())], ["127.0.0.1", { postgres: "postgres" }]);
    assert.deepEqual(secrets(load("host: 0.0.0.0")), { postgres: undefined });
    assert.deepEqual(secrets(load("", [], { DUCKGRES_PASSWORD: "x" })), { postgres: "x" });
    assert.equal(load("users: { a: x }").host, "0.0.0.0");
  });

  test("names stay inside data_dir, and apart", () => {
    const name = fc.string({ unit: fc.constantFrom(..."./\\%2Ffa*é"), minLength: 1, maxLength: 5 });
    const { privateDatabase, userFolder } = layout("/data");
    const check = (one, other) => {
      assert.equal(dirname(privateDatabase(one)), "/data");
      assert.equal(dirname(resolve(userFolder(one))), "/data/files");
      assert.equal(privateDatabase(one) === privateDatabase(other), one === other);
    };
    fc.assert(fc.property(name, name, check), { seed: 1, numRuns: 500 });
    assert.equal(privateDatabase("ann.lee@example.com"), "/data/ann.lee@example.com.duckdb");
  });

  test("a shared database cannot take a name that reaches a private one", () => {
    for (const name of ["a", "postgres", "ducklake"]) {
      assert.match(failure(`users: { a: x }\ndatabases: { ${name}: { users: { a: read } } }`), /already reaches/);
    }
  });
});

describe("lakes", () => {
  const yaml = (block) =>
    `data_dir: /d\nusers: { a: x, b: x }\ndatabases: { s: {} }\nducklake: ${JSON.stringify(block)}`;
  const lakes = (block) => load(yaml(block)).access.targets.map(({ lake }) => lake);

  test("local gives each user and each shared database a lake", () => {
    assert.deepEqual(
      lakes({ metadata_store: "local" }).map(({ metadata, dataPath }) => [metadata.file, dataPath]),
      ["a", "b", "s"].map((name) => [`/d/lakes/${name}/metadata.ducklake`, `/d/lakes/${name}/data/`]),
    );
  });

  test("a lake that all users have is not also that of a shared database", () => {
    const [a, b, shared] = lakes({ metadata_store: "sqlite:/m.db" });
    assert.deepEqual([a, shared], [b, undefined]);
  });

  test("private lakes under one prefix get a folder each", () => {
    const found = lakes({ metadata_store: "host=h", metadata_schema: "of_{user}", object_store: "s3://bucket" });
    assert.deepEqual(
      found.map(({ metadataSchema, dataPath }) => [metadataSchema, dataPath]),
      ["a", "b", "s"].map((name) => [`of_${name}`, `s3://bucket/${name}/`]),
    );
  });

  test("PostgreSQL is recognised with or without its prefix", () => {
    const stores = {
      "postgres:host=h": "host=h",
      "host=h password=a:b": "host=h password=a:b",
      "postgres://h/d": "postgres://h/d",
    };
    for (const [store, connection] of Object.entries(stores)) {
      assert.deepEqual(lakes({ metadata_store: store })[0].metadata, { kind: "postgres", connection });
    }
  });

  test("lakes that would get in each other's way are refused", () => {
    assert.match(
      failure(yaml({ metadata_store: "/m.ducklake" })),
      /"a" and "b" would both open the DuckDB metadata file/,
    );
    assert.match(failure(yaml({ metadata_store: "host=h", data_path: "/p/{user}" })), /share their metadata but not/);
  });
});
