import type { DefElem, Node } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { lastName, unwrap, unwrapAll } from "../sql/tree/nodes.js";

/** An option's value, however it was written. */
export function optionText({ arg }: DefElem): string | undefined {
  if (!arg) return undefined;
  if ("Integer" in arg) return String(arg.Integer.ival ?? 0);
  if ("Boolean" in arg) return String(arg.Boolean.boolval ?? false);
  return unwrap(arg, "Float")?.fval ?? unwrap(arg, "String")?.sval ?? lastName(unwrap(arg, "TypeName")?.names);
}

export function optionsByName(nodes: readonly Node[] | undefined): Map<string, DefElem> {
  const options = new Map<string, DefElem>();
  for (const option of unwrapAll(nodes, "DefElem")) {
    const { defname = "", location } = option;
    if (options.has(defname)) throw new PgError(SqlState.syntaxError, "conflicting or redundant options", { location });
    options.set(defname, option);
  }
  return options;
}

/** `WITH (…)` as `reloptions` has it, laid over those set before. The options tune PostgreSQL's storage alone. */
export function storageOptions(nodes: readonly Node[] | undefined, earlier: readonly string[] = [], reset = false) {
  const given = unwrapAll(nodes, "DefElem").filter(({ defnamespace }) => defnamespace === undefined);
  if (given.some((option) => option.defname === "oids" && !/^(false|off|0)$/i.test(optionText(option) ?? ""))) {
    throw new PgError(SqlState.featureNotSupported, "tables declared WITH OIDS are not supported");
  }
  const kept = earlier.filter((option) => !given.some(({ defname }) => option.startsWith(`${defname}=`)));
  const added = reset ? [] : given.filter(({ defname }) => defname !== "oids");
  const options = [...kept, ...added.map((option) => `${option.defname}=${optionText(option) ?? "true"}`)];
  return options.length > 0 ? options : undefined;
}
