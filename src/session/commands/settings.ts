import type { Node, VariableSetStmt } from "@pgsql/types";
import { identifier } from "../../catalog/names/identifiers.js";
import { PgError, SqlState } from "../../errors.js";
import { integerOf, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { T } from "../../types/index.js";
import type { Backend } from "../backend.js";
import { textRows } from "../rows/batch.js";
import { TRANSACTION_MODES, unrecognizedSetting } from "../settings/settings.js";
import { type Command, computedColumn, type Handlers, type Request, utility } from "./command.js";
import { nativeCommand } from "./native.js";

/** `prefix` is `default_` for SET SESSION CHARACTERISTICS. */
export function setTransactionModes(backend: Backend, modes: readonly Node[] | undefined, prefix: string): void {
  for (const { defname, arg } of unwrapAll(modes, "DefElem")) backend.set(prefix + defname, argumentText(arg), false);
}

function argumentText(node: Node | undefined, quote = (text: string) => text): string {
  const interval = unwrap(node, "TypeCast");
  if (interval) return `INTERVAL '${argumentText(interval.arg)}'`;
  const { sval, fval } = unwrap(node, "A_Const") ?? {};
  if (sval) return quote(sval.sval ?? "");
  const number = fval?.fval ?? integerOf(node);
  if (number === undefined) throw new PgError(SqlState.syntaxError, "a setting's value cannot be a parameter or NULL");
  return String(number);
}

function valueText({ settings }: Backend, name: string, args: readonly Node[]): string {
  const list = settings.find(name)?.list;
  if (args.length > 1 && !list)
    throw new PgError(SqlState.invalidParameterValue, `SET ${name} takes only one argument`);
  return args.map((arg) => argumentText(arg, list === "names" ? identifier : undefined)).join(", ");
}

function setSeveral(backend: Backend, name: string, args: readonly Node[]): void {
  if (name === "TRANSACTION SNAPSHOT") {
    throw new PgError(SqlState.featureNotSupported, "SET TRANSACTION SNAPSHOT is not supported", {
      detail: "DuckDB cannot share a snapshot between transactions.",
    });
  }
  if (name === "TRANSACTION") backend.transaction.warnOutsideBlock("SET TRANSACTION");
  setTransactionModes(backend, args, name === "TRANSACTION" ? "" : "default_");
}

async function set(
  backend: Backend,
  { kind, name = "", args = [], is_local: local = false }: VariableSetStmt,
): Promise<string> {
  const { settings, transaction } = backend;
  if (local && kind !== "VAR_SET_MULTI") transaction.warnOutsideBlock("SET LOCAL");
  if (kind === "VAR_RESET" && TRANSACTION_MODES.has(name)) transaction.warnOutsideBlock("RESET TRANSACTION");
  if (kind === "VAR_RESET_ALL") await backend.engineSettings.reset();
  if (kind === "VAR_RESET_ALL") settings.resetAll();
  else if (kind === "VAR_SET_MULTI") setSeveral(backend, name, args);
  else if (kind === "VAR_SET_CURRENT") backend.set(name, settings.show(name), local);
  else backend.set(name, kind === "VAR_SET_VALUE" ? valueText(backend, name, args) : null, local);
  return kind === "VAR_RESET" || kind === "VAR_RESET_ALL" ? "RESET" : "SET";
}

function shown(names: readonly string[], rows: () => string[][]): Command {
  const columns = names.map((name) => computedColumn({ name, type: T.text }));
  return { parameters: [], columns, run: async () => ({ tag: "SHOW", rows: textRows(columns, rows()) }) };
}

/** A name that PostgreSQL does not know can be one of DuckDB's settings, a table, or TABLES and the like. */
async function showInDuckDb(name: string, request: Request): Promise<Command> {
  const { engineSettings } = request.backend;
  await engineSettings.load();
  const value = engineSettings.get(name.toLowerCase());
  if (value !== undefined) return shown([name], () => [[value]]);
  return nativeCommand(request).catch((error) => {
    const missing = error instanceof PgError && /^(42P01|3F000|3D000|42601)$/.test(error.code);
    throw missing ? unrecognizedSetting(name) : error;
  });
}

export const settingHandlers: Handlers = {
  async VariableSetStmt(node, request) {
    const { backend } = request;
    const { name, kind } = node;
    // DuckDB writes a whole path, with databases, as one string.
    const path = name === "search_path" ? unwrap(node.args?.[0], "A_Const")?.sval?.sval : undefined;
    if (backend.login.passthrough && /[.,]/.test(path ?? "")) return nativeCommand(request);
    if (name !== undefined && kind !== "VAR_SET_MULTI" && !name.includes(".") && !backend.settings.find(name)) {
      await backend.engineSettings.load();
      if (backend.engineSettings.get(name.toLowerCase()) !== undefined) return nativeCommand(request);
    }
    return utility(() => set(backend, node));
  },

  VariableShowStmt({ name = "" }, request) {
    const { settings } = request.backend;
    if (name === "all") {
      const rows = () => settings.listed().map((each) => [each.name, settings.show(each.name), each.description]);
      return shown(["name", "setting", "description"], rows);
    }
    const setting = settings.find(name);
    return setting ? shown([setting.name], () => [[settings.show(name)]]) : showInDuckDb(name, request);
  },
};
