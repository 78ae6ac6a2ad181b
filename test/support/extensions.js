import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance, version } from "@duckdb/node-api";
import { Program } from "./processes.js";

const CACHE = process.env.DUCKGRES_TEST_CACHE ?? fileURLToPath(new URL("../../.cache", import.meta.url));

/**
 * A folder for `extension_directory` that holds the named extensions. Missing ones are fetched once with pip, from
 * the packages on PyPI that hold DuckDB's signed files, as not every machine can reach DuckDB's own download site.
 */
export async function extensionDirectory(...names) {
  const directory = join(CACHE, "extensions");
  const folder = join(directory, version(), await platform());
  mkdirSync(folder, { recursive: true });
  const missing = names.filter((name) => !existsSync(join(folder, `${name}.duckdb_extension`)));
  if (missing.length === 0) return directory;

  // Test files run side by side, so each file appears whole, by a rename.
  const staging = mkdtempSync(join(CACHE, "pip-"));
  try {
    const packages = missing.map((name) => `duckdb-extension-${name.replaceAll("_", "-")}==${version().slice(1)}`);
    await new Program("python3", [
      "-m",
      "pip",
      "install",
      "--quiet",
      "--no-deps",
      "--target",
      staging,
      ...packages,
    ]).succeeded();
    for (const file of readdirSync(staging, { recursive: true })) {
      if (file.endsWith(".duckdb_extension")) renameSync(join(staging, file), join(folder, basename(file)));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return directory;
}

async function platform() {
  const duckdb = await plainDuckDb();
  const [[name]] = await duckdb.rows("PRAGMA platform");
  duckdb.close();
  return name;
}

/** DuckDB in this process, with nothing of the server's. `rows` gives JSON values. */
export async function plainDuckDb(extensions) {
  const settings = { autoinstall_known_extensions: "false", ...(extensions && { extension_directory: extensions }) };
  const instance = await DuckDBInstance.create(":memory:", settings);
  const connection = await instance.connect();
  return {
    rows: async (sql, values) => (await connection.runAndReadAll(sql, values)).getRowsJson(),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
