import type { Snapshot } from "../../catalog/model.js";
import type { Dependency } from "../../sql/index.js";
import type { Backend } from "../backend.js";
import { settingDefinitions } from "../settings/definitions.js";

/**
 * What must be done before a query runs, because a function cannot wait for it once it is called. These are guesses
 * from the names in the text that err on the side of yes, which costs only time.
 */
export interface Needs {
  /** `now()` must stand still for the rest of the transaction. */
  readonly clock: boolean;
  /** The list of sessions, which may come from other processes. */
  readonly sessions: boolean;
  readonly engineSettings: boolean;
}

const CLOCK = /\b(?:(?:now|today|age|transaction_timestamp)\s*\(|(?:get_)?current_(?:date|time)|localtime)/i;
const SESSIONS = /pg_stat_(?:activity|ssl)|pg_(?:cancel|terminate)_backend/i;
const SETTING_NAME = /current_setting\w*\((?:CAST\(|\()*'(\w+)'/gi;

export function needsOf(sql: string): Needs {
  const settings = Array.from(sql.matchAll(SETTING_NAME), ([, name = ""]) => name.toLowerCase());
  return {
    clock: CLOCK.test(sql),
    sessions: SESSIONS.test(sql),
    engineSettings: settings.some((name) => !settingDefinitions.has(name)),
  };
}

/** The text of the views that a query reads, at any depth. Theirs are its needs too. */
export function storedSql(dependencies: readonly Dependency[], snapshot: Snapshot): string {
  const oids = new Set(dependencies.map(({ oid }) => oid));
  let text = "";
  for (const oid of oids) {
    const view = snapshot.objects.get(oid);
    if (view?.kind !== "view") continue;
    text += view.query.text.filter((part) => typeof part === "string").join(" ");
    for (const dependency of view.query.dependencies) {
      oids.add(dependency.oid);
      // A view names a system relation by its OID, so it could be this one.
      if (dependency.kind === "relation" && !snapshot.objects.has(dependency.oid)) text += " pg_stat_activity ";
    }
  }
  return text;
}

export async function provide(backend: Backend, needs: Needs): Promise<void> {
  await backend.claimEngine();
  if (needs.sessions) backend.sessions = await backend.start.backends.list();
  if (needs.engineSettings) await backend.engineSettings.load();
}
