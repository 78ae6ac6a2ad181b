import { mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { type DuckDBConnection, DuckDBInstance, version } from "@duckdb/node-api";
import { isUrl } from "../config/layout.js";
import type { DatabaseTarget, EngineConfig } from "../config/model.js";
import { PgError, SqlState } from "../errors.js";
import { lakeExtensions } from "../lake/attach.js";
import { quoteName, quoteText } from "../quote.js";
import type { Connection } from "./connection.js";
import { toPgError } from "./engine-error.js";

const DEFAULT_REPOSITORY = "https://extensions.duckdb.org";
/** A machine without internet may drop packets in silence, and DuckDB's own download would wait for minutes. */
const DOWNLOAD_SILENCE_MS = 10_000;

const REMEDY =
  'Run "duckgres extensions install" with internet access, or "duckgres extensions install --from FOLDER" without.';

interface Extension {
  /** DuckDB's own name for it: `postgres_scanner` for `postgres`. */
  readonly name: string;
  readonly installed: boolean;
  readonly file?: string;
}

/** DuckDB's settings that say where extensions are. Nothing is ever downloaded in the middle of a query. */
export function extensionSettings(config: EngineConfig): Record<string, string> {
  return {
    autoinstall_known_extensions: "false",
    ...(config.extensionDirectory && { extension_directory: config.extensionDirectory }),
    ...(config.extensionRepository && { custom_extension_repository: config.extensionRepository }),
  };
}

function neededExtensions(config: EngineConfig, targets: readonly DatabaseTarget[]): string[] {
  const ofTargets = targets.flatMap(({ lake, allowedPaths }) => [
    ...(lake ? lakeExtensions(lake) : []),
    ...(allowedPaths.some(isUrl) ? ["httpfs"] : []),
  ]);
  return [...new Set([...(config.extensionsRequired ? config.extensions : []), ...ofTargets])];
}

/** For a database that is opening. The default extension is loaded if it is there. */
export async function loadExtensions(connection: Connection, config: EngineConfig, target: DatabaseTarget) {
  const needed = neededExtensions(config, [target]);
  for (const name of new Set([...needed, ...config.extensions])) {
    await connection.run(`LOAD ${quoteName(name)}`).catch((error) => {
      if (needed.includes(name)) throw unavailable(name, "load", error);
    });
  }
}

/** For start-up: installs what the configuration needs and lacks, or rejects with the remedy. */
export function prepareExtensions(
  config: EngineConfig,
  targets: readonly DatabaseTarget[],
  log: { info(fields: object, message: string): void },
): Promise<void> {
  return withScratchInstance(config, async (connection) => {
    const needed = neededExtensions(config, targets);
    for (const wanted of new Set([...needed, ...config.extensions])) {
      const { name, installed } = await lookUp(connection, wanted);
      if (installed) continue;
      if (needed.includes(wanted)) await install(connection, name, config.extensionRepository);
      log.info(
        { extension: name },
        needed.includes(wanted) ? "installed an extension" : "an extension is not installed, and nothing needs it",
      );
    }
  });
}

/** Installs the named extensions, or all that the configuration mentions. Gives their names. */
export function installExtensions(
  config: EngineConfig,
  targets: readonly DatabaseTarget[],
  { names = [], from }: { readonly names?: readonly string[]; readonly from?: string | undefined },
): Promise<string[]> {
  return withScratchInstance(config, async (connection) => {
    const done = new Set<string>();
    for (const wanted of names.length > 0 ? names : [...config.extensions, ...neededExtensions(config, targets)]) {
      const { name, installed } = await lookUp(connection, wanted);
      if (!installed) await install(connection, name, from ?? config.extensionRepository);
      done.add(name);
    }
    return [...done];
  });
}

async function withScratchInstance<T>(config: EngineConfig, work: (connection: DuckDBConnection) => Promise<T>) {
  const instance = await DuckDBInstance.create(":memory:", { threads: "1", ...extensionSettings(config) });
  const connection = await instance.connect();
  try {
    return await work(connection);
  } finally {
    connection.disconnectSync();
    instance.closeSync();
  }
}

async function lookUp(connection: DuckDBConnection, wanted: string): Promise<Extension> {
  const sql = `SELECT extension_name, installed, install_path FROM duckdb_extensions()
    WHERE extension_name = lower($1) OR lower($1) IN aliases`;
  const [row] = (await connection.runAndReadAll(sql, [wanted])).getRows();
  return row
    ? { name: String(row[0]), installed: row[1] === true, file: String(row[2]) }
    : { name: wanted, installed: false };
}

async function install(connection: DuckDBConnection, name: string, source = DEFAULT_REPOSITORY): Promise<void> {
  const downloads = await mkdtemp(join(tmpdir(), "duckgres-"));
  try {
    if (isUrl(source)) {
      const [row] = (await connection.runAndReadAll("PRAGMA platform")).getRows();
      const file = `${name}.duckdb_extension.gz`;
      await download(`${source.replace(/\/+$/, "")}/${version()}/${row?.[0]}/${file}`, join(downloads, file));
    }
    await connection.run(`INSTALL ${quoteText(await findFile(isUrl(source) ? downloads : source, name))}`);
    // Loading is what checks the signature.
    await connection.run(`LOAD ${quoteName(name)}`);
  } catch (error) {
    const { file } = await lookUp(connection, name);
    if (file) await rm(file, { force: true });
    throw unavailable(name, "install", error);
  } finally {
    await rm(downloads, { recursive: true, force: true });
  }
}

async function download(url: string, file: string): Promise<void> {
  const abort = new AbortController();
  const silence = setTimeout(() => abort.abort(new Error("no answer")), DOWNLOAD_SILENCE_MS);
  try {
    const { body, ok, status } = await fetch(url, { signal: abort.signal });
    if (!ok || !body) throw new Error(`HTTP status ${status}`);
    const pieces: Uint8Array[] = [];
    for await (const piece of body) {
      pieces.push(piece);
      silence.refresh();
    }
    await writeFile(file, pieces);
  } catch (error) {
    throw new Error(`the download from ${new URL(url).host} failed (${toPgError(error).message})`);
  } finally {
    clearTimeout(silence);
  }
}

/** The folder may be flat, a repository, an extension directory or unpacked packages. */
async function findFile(folder: string, name: string): Promise<string> {
  const files = (await readdir(folder, { recursive: true })).filter(
    (file) => basename(file, ".gz") === `${name}.duckdb_extension`,
  );
  const file = files.find((candidate) => candidate.includes(version())) ?? files[0];
  if (file === undefined) throw new Error(`there is no ${name}.duckdb_extension in ${folder}`);
  return join(folder, file);
}

function unavailable(name: string, verb: string, cause: unknown): PgError {
  const message = `could not ${verb} the extension "${name}" for DuckDB ${version()}: ${toPgError(cause).message}`;
  return new PgError(SqlState.undefinedFile, message, { hint: REMEDY });
}
