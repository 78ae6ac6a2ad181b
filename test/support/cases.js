/**
 * SQL cases: test/cases/NAME.sql holds statements, and NAME.recorded.json what PostgreSQL answered to each.
 * A line `-- setup: shop` runs shop.setup first. COPY FROM STDIN takes the lines after it, up to `\.`.
 */
import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const FOLDER = new URL("../cases/", import.meta.url);
const FIRST_USER_OID = 16384;

const TOKEN =
  /--[^\n]*|\/\*.*?\*\/|[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_]\w*)?\$).*?\1|\w[\w$]*|./gsy;

const read = (file) => readFileSync(new URL(file, FOLDER), "utf8");

export function caseNames() {
  return readdirSync(FOLDER).flatMap((file) => (file.endsWith(".sql") ? [file.slice(0, -".sql".length)] : []));
}

/** Each case runs as an ordinary user of its own, in a database of the same name. */
export function userOf(name) {
  return `case_${name.replaceAll("-", "_")}`;
}

/** Gives `{ sql, copyData, ordered }` for each statement. */
function splitScript(script) {
  const statements = [];
  const tokens = new RegExp(TOKEN);
  let sql = "";
  let outerWords = "";
  let depth = 0;
  for (let match = tokens.exec(script); match; match = tokens.exec(script)) {
    const [token] = match;
    if (token.startsWith("--")) continue;
    const inBody = / begin atomic /.test(outerWords) && !/ end $/.test(outerWords);
    if (token !== ";" || depth > 0 || inBody) {
      depth += { "(": 1, ")": -1 }[token] ?? 0;
      if (depth <= 0 && /^\w+$/.test(token)) outerWords += `${token.toLowerCase()} `;
      sql += token;
      continue;
    }
    let copyData = "";
    const end = script.indexOf("\n\\.\n", tokens.lastIndex);
    if (/^copy .*from stdin /.test(outerWords) && end >= 0) {
      copyData = script.slice(script.indexOf("\n", tokens.lastIndex) + 1, end + 1);
      tokens.lastIndex = end + "\n\\.\n".length;
    }
    statements.push({ sql: sql.trim(), copyData, ordered: /^fetch |\border by /.test(outerWords) });
    [sql, outerWords, depth] = ["", "", 0];
  }
  if (sql.trim()) throw new Error(`a statement does not end in a semicolon: ${sql.trim().slice(0, 80)}`);
  return statements;
}

export async function runSetup(client, name) {
  for (const { sql, copyData } of splitScript(read(`${name}.setup`))) {
    const { error } = await client.query(sql, copyData);
    if (error) throw new Error(`${name}.setup failed with ${error.code} ${error.message}, in: ${sql}`);
  }
}

/** Gives `{ sql, answer, message }` for each statement, where `answer` is all that is compared. */
export async function playCase(endpoint, name) {
  const script = read(`${name}.sql`);
  const client = await endpoint.connect(userOf(name));
  for (const [, setup] of script.matchAll(/^-- setup: (\S+)$/gm)) await runSetup(client, setup);
  const outcomes = [];
  for (const { sql, copyData, ordered } of splitScript(script)) {
    const result = await client.query(sql, copyData);
    outcomes.push({ sql, answer: comparable(result, ordered), message: result.error?.message });
  }
  await client.end();
  return outcomes;
}

/** The OID of a type that a user made differs between servers, as does the order of rows without ORDER BY. */
function comparable({ columns, rows, tag, error, copied, status }, ordered) {
  const transaction = status === "I" ? {} : { status };
  if (error) return { error: error.code, ...transaction };
  const typed = columns?.map(({ name, dataTypeID }) => `${name}:${dataTypeID < FIRST_USER_OID ? dataTypeID : "user"}`);
  const sorted = ordered
    ? rows
    : rows
        .map((row) => JSON.stringify(row))
        .sort()
        .map((row) => JSON.parse(row));
  const isText = isUtf8(copied) && !copied.includes(0);
  return {
    ...(columns && { columns: typed, rows: sorted }),
    ...(copied.length > 0 && (isText ? { copied: copied.toString() } : { copiedHex: copied.toString("hex") })),
    ...(!(columns && tag === `SELECT ${rows.length}`) && { tag: tag ?? null }),
    ...transaction,
  };
}

/** One line a statement. A tag that only counts the rows shown is left out. */
export function writeRecording(name, outcomes) {
  const lines = outcomes.map(({ sql, answer }) => JSON.stringify({ sql, ...answer }));
  writeFileSync(new URL(`${name}.recorded.json`, FOLDER), `[\n${lines.join(",\n")}\n]\n`);
}

export function readRecording(name) {
  return JSON.parse(read(`${name}.recorded.json`)).map(({ sql, ...answer }) => ({ sql, answer }));
}
