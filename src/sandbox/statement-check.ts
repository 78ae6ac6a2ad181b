import { existsSync } from "node:fs";
import type { Login } from "../config/model.js";
import { HIDDEN_SCHEMA, SESSION_SETTINGS } from "../engine/index.js";
import type { Inspector } from "../engine/inspector.js";
import { copyParts, definedObject, innerStatement } from "../engine/statement-shape.js";
import { isSymbol, keywordOf, type Token } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { FORBIDDEN_NAMES, METADATA_CATALOG_PREFIX, PRAGMAS, TABLE_FUNCTIONS } from "./allowed.js";
import { isHarmlessCommitMessage } from "./commit-message.js";
import { pathArguments } from "./path-arguments.js";
import type { Access, PathPolicy } from "./paths.js";
import { pathRefusal, readOnlyRefusal, superuserRefusal } from "./refusal.js";
import type { Rewrite } from "./rewrite.js";
import { type TableReference, tableReferences } from "./table-references.js";

export interface Scope {
  readonly login: Login;
  readonly paths: PathPolicy;
  readonly inspector: Inspector;
  readonly rewrite: Rewrite;
}

interface Check extends Scope {
  readonly tokens: readonly Token[];
  /** It defines a view, a macro or a prepared statement, which runs later, and perhaps for someone else. */
  readonly deferred: boolean;
}

/** The endings for which DuckDB or one of its extensions reads a table's name as a path. */
const FILE_ENDING =
  /\.(?:[ct]sv|(?:nd|geo)?jsonl?|parquet|db|ddb|duckdb|sqlite|xlsx|avro|arrows?|gpkg|shp|fgb|vortex)(?:[.?]|$)/i;

const plain = () => {};
const refused = ({ login, tokens }: Check) => {
  throw superuserRefusal(login, `for ${tokens[0]?.key.toUpperCase()}`);
};

/** Every statement of DuckDB's grammar, by its first word. */
const STATEMENTS = new Map<string, (check: Check) => void>([
  ...`abort analyse analyze begin call checkpoint comment commit deallocate delete desc describe end execute from insert
    merge pivot pivot_longer pivot_wider rollback select show start summarize table truncate unpivot vacuum values with`
    .split(/\s+/)
    .map((word) => [word, plain] as const),
  ...["attach", "detach", "export", "force", "import", "install", "load"].map((word) => [word, refused] as const),
  ["alter", (check) => keywordOf(check.tokens[1]) === "database" && refused(check)],
  ["update", (check) => isUpdateExtensions(check.tokens) && refused(check)],
  ["copy", checkCopy],
  ["create", checkDefinition],
  ["drop", checkDefinition],
  ["pragma", checkPragma],
  ["reset", checkSetting],
  ["set", checkSetting],
  ["use", checkSearchPath],
]);

/** Throws unless the user may run the statement. Paths in it are replaced by the absolute ones that were checked. */
export async function checkStatement(statement: readonly Token[], scope: Scope): Promise<void> {
  for (const { key, text } of statement) {
    if (key !== "" && (FORBIDDEN_NAMES.has(key) || key.startsWith(METADATA_CATALOG_PREFIX))) {
      throw superuserRefusal(scope.login, `for "${text}"`);
    }
  }
  const { tokens, prepared } = innerStatement(statement);
  const [first] = tokens;
  if (!first) return;
  const deferred = prepared || (keywordOf(first) === "create" && definedObject(tokens).kind !== "table");
  const check = { ...scope, tokens, deferred };
  const rule = isSymbol(first, "(") ? plain : STATEMENTS.get(keywordOf(first));
  if (!rule) throw new PgError(SqlState.syntaxError, `syntax error at or near "${first.text}"`);
  rule(check);
  for (const reference of await tableReferences(tokens)) {
    if (reference.kind === "function") await checkFunction(reference, check);
    else checkTableName(reference, check);
  }
}

/** As opposed to an update of a table that is called `extensions`. */
function isUpdateExtensions(tokens: readonly Token[]): boolean {
  return keywordOf(tokens[1]) === "extensions" && (tokens.length === 2 || isSymbol(tokens[2], "("));
}

function checkDefinition({ tokens, login, inspector }: Check): void {
  const { kind, name: parts } = definedObject(tokens);
  if (kind === "secret") throw superuserRefusal(login, "for secrets");
  if (kind !== "macro" && kind !== "function") return;
  const name = parts.at(-1) ?? "";
  // A macro hides the function of its name, for everyone. `[…]` calls list_value, and so does a list of paths.
  if (inspector.isScript(name) || name === "list_value") throw superuserRefusal(login, `to replace function ${name}`);
}

function checkPragma({ tokens, login }: Check): void {
  const name = tokens[1]?.key ?? "";
  if (!PRAGMAS.has(name) || isSymbol(tokens[2], "=")) throw superuserRefusal(login, `for PRAGMA ${name}`);
}

function checkSetting(check: Check): void {
  const { tokens, login, rewrite } = check;
  const scope = keywordOf(tokens[1]);
  if (scope === "variable") return;
  const nameAt = ["session", "local", "global"].includes(scope) ? 2 : 1;
  const token = tokens[nameAt];
  const name = keywordOf(token) === "time" ? "timezone" : (token?.key ?? "");
  if (!token || scope === "global" || !SESSION_SETTINGS.has(name) || isSymbol(tokens[nameAt + 1], ".")) {
    throw superuserRefusal(login, `to set parameter "${name}"${scope === "global" ? " globally" : ""}`);
  }
  if (name === "schema" || name === "search_path") checkSearchPath(check);
  // For some settings DuckDB's default scope is the whole instance.
  if (nameAt === 1) rewrite.insertBefore(token, "SESSION ");
}

function checkSearchPath({ tokens, login }: Check): void {
  for (const { kind, text } of tokens) {
    const bare = text.replaceAll('"', "").toLowerCase();
    const isComputed = kind === "parameter" || (kind === "symbol" && !"=,.".includes(text));
    if (isComputed || bare.includes(HIDDEN_SCHEMA) || bare.includes(METADATA_CATALOG_PREFIX)) {
      throw superuserRefusal(login, "for this search path", "It must be a constant that names no hidden schema.");
    }
  }
}

function checkCopy(check: Check): void {
  const { tokens, login } = check;
  if (keywordOf(tokens[1]) === "from") throw superuserRefusal(login, "for COPY FROM DATABASE");
  const { direction, pathAt } = copyParts(tokens);
  const path = tokens[pathAt];
  const isPath = path?.kind === "string" || path?.kind === "parameter";
  if (!isPath || (direction !== "from" && direction !== "to")) throw computedPath(login);
  usePath(path, direction === "to" ? "write" : "read", check);
  tokens.forEach(({ key }, at) => {
    if (at <= pathAt || (key !== "filename_pattern" && key !== "file_extension")) return;
    const [value, after] = [tokens[at + 1], tokens[at + 2]];
    const isPlain = value?.kind === "string" && (isSymbol(after, ",") || isSymbol(after, ")"));
    if (!isPlain || /[/\\]|\.\./.test(value.text)) throw pathRefusal(login, value?.text ?? "");
  });
}

async function checkFunction({ name, open }: TableReference & { kind: "function" }, check: Check): Promise<void> {
  const { tokens, login, inspector } = check;
  const kind = TABLE_FUNCTIONS.get(name);
  if (kind === "file") {
    const paths = pathArguments(tokens, open);
    if (!paths) throw computedPath(login);
    for (const path of paths) usePath(path, "read", check);
  } else if (kind === "write") {
    if (login.readOnly) throw readOnlyRefusal(login);
    if (check.deferred) throw superuserRefusal(login, `to store a call of ${name}`);
    if (name.endsWith("set_commit_message") && !isHarmlessCommitMessage(tokens, open)) {
      const detail = "Its author and message must be constants that start with a word which is not SQL's, such as OR.";
      throw superuserRefusal(login, "for this commit message", detail);
    }
  } else if (!kind && !inspector.isScript(name) && (await inspector.isBuiltInTableFunction(name))) {
    throw superuserRefusal(login, `for function ${name}`);
  }
}

/** DuckDB reads a table's name as a path if there is no such table, also a dotted one: `FROM sales.csv`. */
function checkTableName(reference: Exclude<TableReference, { kind: "function" }>, check: Check): void {
  const { login, paths, rewrite } = check;
  const path = reference.kind === "string" ? reference.token.text : reference.parts.map(({ text }) => text).join(".");
  if (!path.includes(".")) return;
  if (reference.kind === "string" && (FILE_ENDING.test(path) || path.includes("/"))) {
    usePath(reference.token, "read", check);
  } else if ((FILE_ENDING.test(path) && /[/\\*?[~:]/.test(path)) || existsSync(path)) {
    rewrite.dependsOnFiles = true;
    if (paths.resolve(path, "read") !== path) throw pathRefusal(login, path);
  } else if (FILE_ENDING.test(path)) {
    rewrite.dependsOnFiles = true;
  }
}

function usePath(token: Token, access: Access, { paths, rewrite, deferred, login }: Check): void {
  if (token.kind === "string") rewrite.replaceString(token, paths.resolve(token.text, access));
  else if (deferred || !token.text.startsWith("$")) throw computedPath(login);
  else rewrite.replaceValue(Number(token.text.slice(1)), (path) => paths.resolve(path, access));
}

function computedPath(login: Login): PgError {
  const detail = "To be checked against allowed_paths, a path must be a string, a parameter, or a list of those.";
  return superuserRefusal(login, "for a computed path", detail);
}
