/** Reads a connection string of libpq's, as far as another client is sure to reach the same database as safely. */

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

interface DirectOptions {
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly user: string;
  readonly password: string | undefined;
  readonly ssl: false | "prefer" | "require";
  readonly connection: { readonly application_name: string };
}

/** With the variable that libpq reads for each. */
const KEYWORDS: Readonly<Record<string, string>> = {
  host: "PGHOST",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  sslmode: "PGSSLMODE",
  connect_timeout: "PGCONNECT_TIMEOUT",
  application_name: "PGAPPNAME",
};
/** The others that say where or how to connect. */
const OTHER_VARIABLES = /^PG(?:HOSTADDR|SERVICE|OPTIONS|SSL(?!MODE$)|REQUIRE|CHANNEL|GSS|TARGET|LOADBALANCE)/;

const SSL_MODES = new Map<string, DirectOptions["ssl"]>([
  ["disable", false],
  ["prefer", "prefer"],
  ["require", "require"],
]);

const ONE_HOST = /^[\w./-]+$/;
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\\]|\\.)*))\s*/gsy;

/** Undefined for anything beyond one host and a password, such as a certificate to verify. */
export function directOptions(connection: string, env: NodeJS.ProcessEnv): DirectOptions | undefined {
  const written = /^postgres(?:ql)?:\/\//.test(connection) ? ofUri(connection) : ofPairs(connection);
  if (!written || [...written.keys()].some((keyword) => !Object.hasOwn(KEYWORDS, keyword))) return undefined;
  if (Object.keys(env).some((name) => OTHER_VARIABLES.test(name))) return undefined;
  // libpq finds certificates there by itself.
  if (existsSync(join(env.HOME ?? homedir(), ".postgresql"))) return undefined;
  const get = (keyword: string) => written.get(keyword) ?? env[KEYWORDS[keyword] ?? ""];
  const [host = "", database, user, port] = [get("host"), get("dbname"), get("user"), Number(get("port") ?? 5432)];
  const ssl = SSL_MODES.get(get("sslmode") ?? "prefer");
  if (!ONE_HOST.test(host) || !port || !database || !user || ssl === undefined) return undefined;
  const application_name = get("application_name") ?? "duckgres";
  return { host, port, database, user, password: get("password"), ssl, connection: { application_name } };
}

function ofPairs(text: string): Map<string, string> | undefined {
  const pairs = [...text.matchAll(PAIR)];
  if (pairs.map(([pair]) => pair).join("") !== text) return undefined;
  return new Map(
    pairs.map(([, keyword = "", quoted, bare = ""]) => [keyword, (quoted ?? bare).replace(/\\(.)/gs, "$1")]),
  );
}

function ofUri(text: string): Map<string, string> | undefined {
  try {
    const { hostname: host, port, pathname, username: user, password, searchParams } = new URL(text);
    const parts = Object.entries({ host, port, dbname: pathname.slice(1), user, password }).filter(([, part]) => part);
    return new Map([...parts.map(([keyword, part]) => [keyword, decodeURIComponent(part)] as const), ...searchParams]);
  } catch {
    return undefined;
  }
}
