import { readdirSync, readFileSync } from "node:fs";
import { quoteName, quoteText } from "../quote.js";
import { TYPMOD_FACTS } from "../sql/functions/catalog/information-schema.js";
import { derived, remembered } from "./lazy.js";
import { rowSources } from "./rows/index.js";
import { CATALOG_SCAN } from "./scan/contents.js";
import { CATALOG_FOLDER } from "./system/recorded.js";
import { type SystemRelation, systemRelation } from "./system/relations.js";

/** `shared` holds subqueries that several files use. It is no schema, and clients cannot name it. */
const FOLDERS = ["pg_catalog", "information_schema", "shared"];
const REFERENCE = new RegExp(`\\b(${FOLDERS.join("|")})\\.(\\w+)`, "g");
/** In a select list, stands for the columns that information_schema derives from a type's OID and typmod. */
const TYPMOD_COLUMNS = /TYPMOD_COLUMNS\(([\w.]+), ([\w.]+)\)/g;
const COMMENT_LINE = /^--.*\n/gm;

/** PostgreSQL's transaction ID for the rows that initdb makes. */
const BOOTSTRAP_XID = 1;

/** By `folder.name`. They are read and checked at start-up. */
const files = new Map(FOLDERS.flatMap(readFolder));
const assembled = new Map<string, string>();
for (const key of files.keys()) subquery(key);

function readFolder(folder: string): [string, string][] {
  return readdirSync(new URL(folder, CATALOG_FOLDER)).map((file) => [
    `${folder}.${file.replace(/\.sql$/, "")}`,
    readFileSync(new URL(`${folder}/${file}`, CATALOG_FOLDER), "utf8").replace(COMMENT_LINE, ""),
  ]);
}

/** What DuckDB reads a system relation from: its SQL file, else its row source. With neither it has no rows. */
export function relationSql({ schema, name }: SystemRelation): string {
  return subquery(`${schema}.${name}`);
}

/** The names of the row sources behind a relation. */
export const sourcesOf = derived(({ schema, name }: SystemRelation): ReadonlySet<string> => {
  const reached = new Set([`${schema}.${name}`]);
  for (const key of reached)
    for (const [reference] of files.get(key)?.matchAll(REFERENCE) ?? []) reached.add(reference);
  const leaves = [...reached].filter((key) => !files.has(key)).map((key) => key.slice(key.indexOf(".") + 1));
  return new Set(leaves.filter((leaf) => Object.hasOwn(rowSources, leaf)));
});

export function isAlwaysEmpty({ schema, name }: SystemRelation): boolean {
  return !files.has(`${schema}.${name}`) && !Object.hasOwn(rowSources, name);
}

function typmodColumns(_call: string, type: string, typmod: string): string {
  const columns = TYPMOD_FACTS.map(({ column, template }) => `${template} AS ${column}`);
  return columns.join(", ").replaceAll("$1", type).replaceAll("$2", typmod);
}

function subquery(key: string): string {
  return remembered(assembled, key, () => {
    const [folder = "", name = ""] = key.split(".");
    const query = files.get(key)?.replace(TYPMOD_COLUMNS, typmodColumns).replace(REFERENCE, subquery).trim();
    if (folder === "shared" && query) return `(${query})`;
    const relation = systemRelation(folder, name);
    if (!relation) throw new Error(`catalog/ names ${key}, which does not exist`);
    if (query) return shaped(relation, query);
    return isAlwaysEmpty(relation) ? empty(relation) : `${CATALOG_SCAN}(${quoteText(name)})`;
  });
}

/** A file names the columns that it fills, in any order and type. This adds the others as NULL. */
function shaped({ oid, columns }: SystemRelation, query: string): string {
  const identity: Record<string, number> = { tableoid: oid, xmin: BOOTSTRAP_XID };
  const casts = columns.map(({ name, number, type }) => {
    return `CAST(${number < 0 ? identity[name] : quoteName(name)} AS ${type.duckdb}) AS ${quoteName(name)}`;
  });
  const nulls = columns.filter(({ number }) => number > 0).map(({ name }) => `NULL AS ${quoteName(name)}`);
  return `(SELECT ${casts.join(", ")} FROM ((${query}) UNION ALL BY NAME SELECT ${nulls.join(", ")} WHERE false))`;
}

function empty({ columns }: SystemRelation): string {
  const nulls = columns.map(({ name, type }) => `CAST(NULL AS ${type.duckdb}) AS ${quoteName(name)}`);
  return `(SELECT ${nulls.join(", ")} WHERE false)`;
}
