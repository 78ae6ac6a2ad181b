import type { DefElem, Node } from "@pgsql/types";
import { type ErrorFields, PgError, SqlState, type SqlStateCode } from "../errors.js";
import { unwrap, unwrapAll } from "../sql/tree/nodes.js";
import type { FormatSettings } from "../types/index.js";
import { findCharset } from "../wire/index.js";

export type Direction = "in" | "out";
export type ColumnChoice = readonly string[] | "all";

export interface CopyOptions {
  readonly format: "text" | "csv" | "binary";
  readonly delimiter: string;
  readonly nullText: string;
  readonly header: boolean | "match";
  readonly quote: string;
  readonly escape: string;
  readonly forceQuote: ColumnChoice;
  readonly forceNotNull: ColumnChoice;
  readonly forceNull: ColumnChoice;
  /** The session's, with the data's encoding. */
  readonly settings: FormatSettings;
}

const NAMES = new Set(
  "format freeze delimiter null header quote escape force_quote force_not_null force_null encoding".split(" "),
);
const BOOLEANS = new Map([
  ["true", true],
  ["on", true],
  ["1", true],
  ["false", false],
  ["off", false],
  ["0", false],
]);

const { syntaxError, featureNotSupported, invalidParameterValue } = SqlState;

function fail(code: SqlStateCode, message: string, fields?: ErrorFields): never {
  throw new PgError(code, message, fields);
}

function textOf({ defname, arg }: DefElem): string {
  if (!arg) fail(syntaxError, `${defname} requires a parameter`);
  if ("Boolean" in arg) return String(arg.Boolean.boolval ?? false);
  if ("Integer" in arg) return String(arg.Integer.ival ?? 0);
  return "A_Star" in arg ? "*" : (unwrap(arg, "Float")?.fval ?? unwrap(arg, "String")?.sval ?? "");
}

function booleanOf(option: DefElem | undefined, expected = "a Boolean value"): boolean {
  if (!option?.arg) return option !== undefined;
  return BOOLEANS.get(textOf(option).toLowerCase()) ?? fail(syntaxError, `${option.defname} requires ${expected}`);
}

function headerOf(option: DefElem | undefined, direction: Direction): CopyOptions["header"] {
  if (!option?.arg || textOf(option).toLowerCase() !== "match") return booleanOf(option, 'a Boolean value or "match"');
  return direction === "in"
    ? "match"
    : fail(featureNotSupported, `cannot use "${textOf(option)}" with HEADER in COPY TO`);
}

function formatOf(option: DefElem | undefined): CopyOptions["format"] {
  const format = option ? textOf(option) : "text";
  if (format === "text" || format === "csv" || format === "binary") return format;
  return fail(invalidParameterValue, `COPY format "${format}" not recognized`, { location: option?.location });
}

function badArgument({ defname, location }: DefElem, expected: string): never {
  return fail(invalidParameterValue, `argument to option "${defname}" must be ${expected}`, { location });
}

function columnsOf(option: DefElem | undefined): ColumnChoice {
  if (!option) return [];
  if (option.defname === "force_quote" && unwrap(option.arg, "A_Star")) return "all";
  const { items } = unwrap(option.arg, "List") ?? badArgument(option, "a list of column names");
  return unwrapAll(items, "String").map(({ sval = "" }) => sval);
}

/** Both of COPY's syntaxes reach this as one list. */
export function readOptions(
  nodes: readonly Node[] | undefined,
  direction: Direction,
  session: FormatSettings,
): CopyOptions {
  const given = new Map<string, DefElem>();
  for (const option of unwrapAll(nodes, "DefElem")) {
    const { defname = "", location } = option;
    if (!NAMES.has(defname)) fail(syntaxError, `option "${defname}" not recognized`, { location });
    if (given.has(defname)) fail(syntaxError, "conflicting or redundant options", { location });
    given.set(defname, option);
  }
  const text = (name: string, fallback: string) => {
    const option = given.get(name);
    return option ? textOf(option) : fallback;
  };
  // FREEZE spares PostgreSQL a vacuum, which DuckDB never needs.
  booleanOf(given.get("freeze"));
  const format = formatOf(given.get("format"));
  const encoding = given.get("encoding");
  const charset = encoding && (findCharset(textOf(encoding)) ?? badArgument(encoding, "a valid encoding name"));
  const quote = text("quote", '"');
  const options = {
    format,
    delimiter: text("delimiter", format === "csv" ? "," : "\t"),
    nullText: text("null", format === "csv" ? "" : "\\N"),
    header: headerOf(given.get("header"), direction),
    quote,
    escape: text("escape", quote),
    forceQuote: columnsOf(given.get("force_quote")),
    forceNotNull: columnsOf(given.get("force_not_null")),
    forceNull: columnsOf(given.get("force_null")),
    settings: charset && format !== "binary" ? { ...session, clientEncoding: charset.name } : session,
  };
  const conflict = conflicts(options, (name) => given.has(name), direction).find(([holds]) => holds);
  return conflict ? fail(conflict[1], conflict[2]) : options;
}

type Conflict = readonly [holds: boolean, code: SqlStateCode, message: string];

/** In the order in which PostgreSQL checks them. */
function conflicts(options: CopyOptions, has: (name: string) => boolean, direction: Direction): Conflict[] {
  const { delimiter, nullText, quote } = options;
  const csv = options.format === "csv";
  const binary = options.format === "binary";
  const oneByte = (name: "delimiter" | "quote" | "escape"): Conflict => [
    Buffer.byteLength(options[name]) !== 1,
    featureNotSupported,
    `COPY ${name} must be a single one-byte character`,
  ];
  const spoken = (name: string) => `COPY ${name.replaceAll("_", " ")}`;
  const csvOnly = (name: string): Conflict => [
    has(name) && !csv,
    featureNotSupported,
    `${spoken(name)} available only in CSV mode`,
  ];
  const oneWay = (name: string, way: Direction): Conflict => [
    has(name) && direction !== way,
    featureNotSupported,
    `${spoken(name)} only available using COPY ${way === "in" ? "FROM" : "TO"}`,
  ];
  return [
    [binary && has("delimiter"), syntaxError, "cannot specify DELIMITER in BINARY mode"],
    [binary && has("null"), syntaxError, "cannot specify NULL in BINARY mode"],
    oneByte("delimiter"),
    [/[\r\n]/.test(delimiter), invalidParameterValue, "COPY delimiter cannot be newline or carriage return"],
    [/[\r\n]/.test(nullText), invalidParameterValue, "COPY null representation cannot use newline or carriage return"],
    [!csv && /[\\.a-z\d]/.test(delimiter), invalidParameterValue, `COPY delimiter cannot be "${delimiter}"`],
    [binary && options.header !== false, featureNotSupported, "cannot specify HEADER in BINARY mode"],
    csvOnly("quote"),
    oneByte("quote"),
    [csv && delimiter === quote, invalidParameterValue, "COPY delimiter and quote must be different"],
    csvOnly("escape"),
    oneByte("escape"),
    csvOnly("force_quote"),
    oneWay("force_quote", "out"),
    csvOnly("force_not_null"),
    oneWay("force_not_null", "in"),
    csvOnly("force_null"),
    oneWay("force_null", "in"),
    [nullText.includes(delimiter), featureNotSupported, "COPY delimiter must not appear in the NULL specification"],
    [
      csv && nullText.includes(quote),
      featureNotSupported,
      "CSV quote character must not appear in the NULL specification",
    ],
  ];
}
