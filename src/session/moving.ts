import type { ResultColumn, Statement } from "../sql/index.js";
import { parse } from "../sql/index.js";
import { unwrap } from "../sql/tree/nodes.js";
import { T } from "../types/index.js";
import type { Backend } from "./backend.js";
import { hasTemporaryObjects } from "./commands/discard.js";
import { innerQuery } from "./commands/wrappers.js";
import { declaredTypes } from "./protocol/parameters.js";
import { analyzerOf } from "./statements.js";

/** What an idle session takes along to another process, as plain JSON. */
export interface SessionState {
  readonly backendStart: number;
  readonly settings: readonly (readonly [name: string, value: string | null])[];
  readonly statements: readonly SavedStatement[];
  readonly sequences: ReturnType<Backend["schema"]["sequences"]["save"]>;
}

interface SavedStatement {
  readonly name: string;
  readonly source: string;
  readonly text: string;
  readonly offset: number;
  readonly parameterOids: readonly number[];
  readonly columns: readonly ResultColumn[] | null;
  readonly fromSql: boolean;
  readonly preparedAt: number;
}

/** The session has something that lives in this process alone. */
export function isPinned(backend: Backend): boolean {
  const { portals, advisoryLocks, engineSettings, hasAttached } = backend;
  return (
    portals.size > 0 || advisoryLocks.held || engineSettings.changed || hasAttached || hasTemporaryObjects(backend)
  );
}

export function saveState({ startedAt, settings, statements, schema }: Backend): SessionState {
  return {
    backendStart: startedAt,
    settings: settings.assignments(),
    sequences: schema.sequences.save(),
    statements: statements.entries().map(([name, { statement, source, parameters, columns, fromSql, preparedAt }]) => ({
      name,
      source,
      text: fromSql ? (statement?.text ?? "") : source,
      offset: statement?.offset ?? 0,
      parameterOids: parameters.map((type) => type.pg.oid),
      columns,
      fromSql,
      preparedAt,
    })),
  };
}

/** Statements are analyzed when they are next used, so one whose table is gone fails only then. */
export async function restoreState(backend: Backend, state: SessionState): Promise<void> {
  const { settings, statements } = backend;
  for (const [name, value] of state.settings) settings.set(name, value, false);
  settings.endTransaction(true);
  settings.unreported();
  backend.schema.sequences.restore(state.sequences);
  for (const { name, text, offset, parameterOids, ...saved } of state.statements) {
    const [parsed] = await parse(text);
    const statement = parsed && unwrapped({ ...parsed, offset }, saved.fromSql);
    const types = await declaredTypes(backend, parameterOids).catch(() => []);
    const parameters = parameterOids.map((_, index) => types[index] ?? T.text);
    const analyze = analyzerOf(backend, statement, saved.source);
    statements.add(name, { ...saved, statement, parameters, analyze, executions: 0 });
  }
  backend.schema.rollback();
}

function unwrapped(statement: Statement, fromSql: boolean): Statement {
  const query = fromSql && statement.tier === "postgres" ? unwrap(statement.node, "PrepareStmt")?.query : undefined;
  return query ? innerQuery(statement, query) : statement;
}
