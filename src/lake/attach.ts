import { mkdir } from "node:fs/promises";
import { dirname, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isUrl } from "../config/layout.js";
import type { LakeConfig, MetadataStore } from "../config/model.js";
import type { Connection } from "../engine/connection.js";
import { EngineError } from "../engine/engine-error.js";
import { checkFormat, HIDDEN_SCHEMA } from "../engine/format.js";
import { PgError, SqlState } from "../errors.js";
import { quoteText } from "../quote.js";
import { METADATA_SECRET, metadataSecretSql, s3SecretSql } from "./secrets.js";

export const LAKE_CATALOG = "ducklake";

const SETTINGS = {
  // DuckLake's default is 10 tries with waits that grow by half, which 8 busy writers exhaust.
  ducklake_max_retry_count: 200,
  ducklake_retry_wait_ms: 10,
  ducklake_retry_backoff: 1.02,
  // Rows that are inlined into the metadata can be changed on the way: see `guardPlaceholders`.
  ducklake_default_data_inlining_row_limit: 0,
};

/** The server's own rows are few, are read at each login, and come from SQL that has passed that guard. */
const INLINE_HIDDEN_ROWS = `CALL ${LAKE_CATALOG}.set_option('data_inlining_row_limit', 100, schema => '${HIDDEN_SCHEMA}')`;

/** Servers that find a lake missing all create it, and all but one fail. */
const CREATION_RACE =
  /already exists|duplicate key|database is locked|conflict|could not serialize|deadlock|Failed to commit/i;
const ATTACH_ATTEMPTS = 10;

const STORE_EXTENSIONS = { postgres: ["postgres_scanner"], sqlite: ["sqlite_scanner"], duckdb: [] };

export function lakeExtensions({ metadata, dataPath, s3 }: LakeConfig): string[] {
  return [
    "ducklake",
    ...STORE_EXTENSIONS[metadata.kind],
    ...(isUrl(dataPath) ? ["httpfs"] : []),
    ...(s3?.provider === "credential_chain" ? ["aws"] : []),
  ];
}

/** Attaches the lake, creating it if it is new, and leaves the connection in it. */
export async function attachLake(connection: Connection, lake: LakeConfig, databaseName: string): Promise<void> {
  const { metadata, dataPath, s3 } = lake;
  if (metadata.kind !== "postgres") await mkdir(dirname(metadata.file), { recursive: true, mode: 0o700 });
  if (!isUrl(dataPath)) await mkdir(dataPath, { recursive: true, mode: 0o700 });
  const preparations = [
    ...Object.entries(SETTINGS).map(([name, value]) => `SET GLOBAL ${name} = ${value}`),
    ...(metadata.kind === "postgres" ? [metadataSecretSql(metadata.connection)] : []),
    ...(s3 ? [s3SecretSql(s3)] : []),
  ];
  let isNew = false;
  for (let attempt = 1; ; attempt++) {
    try {
      await connection.run(
        [...preparations, attachSql(lake, connection.database.config.dataDir), `USE ${LAKE_CATALOG}`].join("; "),
      );
      isNew ||= await checkFormat(connection, databaseName);
      if (isNew) await connection.run(INLINE_HIDDEN_ROWS);
      return;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      if (attempt === ATTACH_ATTEMPTS || !CREATION_RACE.test(rawMessage(error))) throw attachFailure(error, metadata);
      await connection.run("ROLLBACK").catch(() => {});
      await sleep(Math.random() * 100 * attempt);
    }
  }
}

function attachSql({ metadata, metadataSchema, dataPath }: LakeConfig, dataDir: string): string {
  const options = [`DATA_PATH ${quoteText(dataPath)}`];
  if (metadataSchema !== undefined) options.push(`METADATA_SCHEMA ${quoteText(metadataSchema)}`);
  if (metadata.kind === "postgres") options.push(`META_SECRET '${METADATA_SECRET}'`);
  if (metadata.kind === "sqlite") options.push("META_JOURNAL_MODE 'WAL'");
  // The metadata records the data's absolute path, which is out of date once data_dir has been moved or restored.
  const movesWithDataDir =
    metadata.kind !== "postgres" && [metadata.file, dataPath].every((path) => path.startsWith(dataDir + sep));
  if (movesWithDataDir) options.push("OVERRIDE_DATA_PATH true");
  const path = `ducklake:${metadata.kind}:${metadata.kind === "postgres" ? "" : metadata.file}`;
  return `ATTACH IF NOT EXISTS ${quoteText(path)} AS ${LAKE_CATALOG} (${options.join(", ")})`;
}

/** libpq quotes the parts of a connection string that it cannot read, and one of them may be the password. */
function attachFailure(error: PgError, metadata: MetadataStore): PgError {
  if (error.code === SqlState.objectNotInPrerequisiteState || error.code === SqlState.objectInUse) return error;
  const [, libpqReason] = /Unable to connect to Postgres at ".*?": (.*)/.exec(rawMessage(error)) ?? [];
  if (metadata.kind !== "postgres" || libpqReason === undefined) {
    return new PgError(error.code, `could not attach the lake: ${error.message}`, error.fields);
  }
  const isAboutServer = /^connection to server|^could not translate host name/.test(libpqReason);
  const reason = isAboutServer ? libpqReason : "ducklake.metadata_store is not a valid connection string";
  return new PgError(SqlState.connectionFailure, `could not reach the lake's metadata database: ${reason}`);
}

function rawMessage(error: PgError): string {
  return error instanceof EngineError ? error.duckdb.message : error.message;
}
