import type { S3Config } from "../config/model.js";
import type { Database } from "../engine/database.js";
import { quoteText } from "../quote.js";

/** Credentials go into DuckDB's secrets: in an ATTACH string they would show in its catalog and its errors. */
export const METADATA_SECRET = "duckgres_lake_metadata";
const S3_SECRET = "duckgres_lake_s3";

const CONNECT_TIMEOUT_SECONDS = 10;
/** The shortest-lived credentials of AWS last 15 minutes. */
const S3_RENEWAL_MS = 5 * 60_000;

export function metadataSecretSql(connection: string): string {
  return `CREATE OR REPLACE SECRET ${METADATA_SECRET} (TYPE postgres, URI ${quoteText(withTimeout(connection))})`;
}

/** libpq's default is to wait for ever. */
function withTimeout(connection: string): string {
  const timeout = `connect_timeout=${CONNECT_TIMEOUT_SECONDS}`;
  if (connection.includes("connect_timeout")) return connection;
  if (!/^postgres(?:ql)?:\/\//.test(connection)) return `${timeout} ${connection}`;
  return `${connection}${connection.includes("?") ? "&" : "?"}${timeout}`;
}

export function s3SecretSql(s3: S3Config): string {
  const isChain = s3.provider === "credential_chain";
  const texts = {
    ...(isChain ? { CHAIN: s3.chain, PROFILE: s3.profile } : { KEY_ID: s3.accessKey, SECRET: s3.secretKey }),
    ENDPOINT: s3.endpoint,
    REGION: s3.region,
    URL_STYLE: s3.urlStyle,
  };
  const options = Object.entries(texts).flatMap(([name, text]) => (text ? `${name} ${quoteText(text)}` : []));
  if (isChain) options.push("REFRESH 'auto'");
  return `CREATE OR REPLACE SECRET ${S3_SECRET} (TYPE s3, PROVIDER ${s3.provider}, USE_SSL ${s3.useSsl}, ${options.join(", ")})`;
}

/** `REFRESH 'auto'` acts only after a request has been refused. This reads the chain again well before. */
export function keepS3SecretFresh(
  database: Database,
  s3: S3Config,
  warn: (error: Error, message: string) => void,
): void {
  if (s3.provider !== "credential_chain") return;
  const failed = (error: Error) => warn(error, "could not renew the S3 credentials");
  const timer = setInterval(() => renewS3Secret(database, s3).catch(failed), S3_RENEWAL_MS).unref();
  database.beforeClose(async () => clearInterval(timer));
}

export async function renewS3Secret(database: Database, s3: S3Config): Promise<void> {
  const connection = await database.connect();
  try {
    await connection.run(s3SecretSql(s3));
  } finally {
    await connection.close();
  }
}
