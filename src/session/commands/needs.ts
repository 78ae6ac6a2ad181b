/** What must be done before a query runs, because a function cannot wait for it once it is called. */

import { type SystemRelation, sourcesOf, systemRelation, systemRelationByOid } from "../../catalog/index.js";
import { derived } from "../../catalog/lazy.js";
import type { Snapshot, SqlText } from "../../catalog/model.js";
import { isSymbol, type Token, tokenize } from "../../engine/tokens.js";
import {
  type Column,
  type Dependency,
  type Need,
  type QueryPlan,
  registry,
  type Use,
  type Write,
} from "../../sql/index.js";
import type { Backend } from "../backend.js";
import { settingDefinitions } from "../settings/definitions.js";

export interface Needs {
  /** `now()` must stand still for the rest of the transaction. */
  readonly clock: boolean;
  /** The list of sessions, which may come from other processes. */
  readonly sessions: boolean;
  readonly engineSettings: boolean;
}

const OF_SESSIONS = ["pg_stat_activity", "pg_stat_ssl"];
const DUCKDB_CLOCKS = [
  "today",
  "get_current_time",
  "get_current_timestamp",
  "current_localtime",
  "current_localtimestamp",
];

/** By the names under which SQL calls them, in either dialect. */
const NEEDY_FUNCTIONS = new Map<string, Need>([
  ...DUCKDB_CLOCKS.map((name) => [name, "clock"] as const),
  ...registry.entries.flatMap(({ name, scriptName = name, definition: { needs } }) =>
    needs ? [[name, needs] as const, [scriptName, needs] as const] : [],
  ),
]);

/** Reading a longer text would keep other sessions waiting, and a need that is not real costs only time. */
const LONGEST_READ = 100_000;
const EVERY_USE: readonly Use[] = [{ need: "clock" }, { need: "sessions" }, { need: "setting" }];

/** The compiler has recorded what the query's own calls need. Its views and defaults come as stored text. */
export function needsOfPlan({ uses, verbatim, dependencies, writes }: QueryPlan, snapshot: Snapshot): Needs {
  const defaults = writes.flatMap(defaultsOf).flatMap(usesOfDefault);
  return needsOf([...uses, ...verbatim.flatMap(usesIn), ...usesOfRead(dependencies, snapshot), ...defaults]);
}

/** For a statement in DuckDB's own SQL. */
export function needsOfText(sql: string): Needs {
  return needsOf(usesIn(sql));
}

function needsOf(uses: readonly Use[]): Needs {
  return {
    clock: uses.some(({ need }) => need === "clock"),
    sessions: uses.some(({ need }) => need === "sessions"),
    engineSettings: uses.some(
      ({ need, name = "" }) => need === "setting" && !settingDefinitions.has(name.toLowerCase()),
    ),
  };
}

/** For SQL that did not go through the compiler. */
function usesIn(sql: string): readonly Use[] {
  if (sql.length > LONGEST_READ) return EVERY_USE;
  const tokens = tokenize(sql);
  return tokens.flatMap(({ kind, key, text }, index): Use | [] => {
    // A catalog is named as in PostgreSQL, or in a string that its scan takes.
    if (showsSessions(systemRelation("pg_catalog", kind === "string" ? text : key))) return { need: "sessions" };
    const need = NEEDY_FUNCTIONS.get(key);
    return need ? { need, name: literalArgument(tokens, index + 1) } : [];
  });
}

function showsSessions(relation: SystemRelation | undefined): boolean {
  return relation !== undefined && OF_SESSIONS.some((source) => sourcesOf(relation).has(source));
}

/** The string that the arguments at that index begin with, in any brackets and casts. */
function literalArgument(tokens: readonly Token[], start: number): string | undefined {
  let index = start;
  while (isSymbol(tokens[index], "(") || tokens[index]?.key === "cast") index++;
  const token = tokens[index];
  return token?.kind === "string" && !isSymbol(tokens[index + 1], "|") ? token.text : undefined;
}

const usesOfStored = derived((text: SqlText) => usesIn(text.filter((part) => typeof part === "string").join(" ")));
const usesOfDefault = derived(({ defaultSql = "" }: Column) => usesIn(defaultSql));

function defaultsOf({ relation, operation, columns }: Write): readonly Column[] {
  if (operation === "delete") return [];
  return relation.columns.filter(
    ({ name, defaultSql }) => defaultSql !== undefined && (columns?.includes(name) ?? true),
  );
}

/** Of the catalogs and views that a query reads, and of what those read and call, at any depth. */
function usesOfRead(dependencies: readonly Dependency[], snapshot: Snapshot): Use[] {
  const uses: Use[] = [];
  const oids = new Set(dependencies.flatMap(({ kind, oid }) => (kind === "relation" ? oid : [])));
  for (const oid of oids) {
    const object = snapshot.objects.get(oid);
    if (object?.kind === "routine") uses.push(...usesIn(object.body));
    if (showsSessions(systemRelationByOid(oid))) uses.push({ need: "sessions" });
    if (object?.kind !== "view") continue;
    uses.push(...usesOfStored(object.query.text));
    for (const dependency of object.query.dependencies) oids.add(dependency.oid);
  }
  return uses;
}

export async function provide(backend: Backend, needs: Needs): Promise<void> {
  await backend.claimEngine();
  if (needs.sessions) backend.sessions = await backend.start.backends.list();
  if (needs.engineSettings) await backend.engineSettings.load();
}
