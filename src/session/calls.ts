/** Finds function calls in compiled SQL, where names from users are always quoted and there are no comments. */
const QUOTED_OR_CALL = /'[^']*'|"[^"]*"|(?<![\w.])(\w+)\((\))?/g;

export function callsIn(sql: string): string[] {
  const names: string[] = [];
  for (const [, name] of sql.matchAll(QUOTED_OR_CALL)) if (name) names.push(name.toLowerCase());
  return names;
}

/** Replaces calls without arguments, where `replacement` gives one. */
export function replaceCalls(sql: string, replacement: (name: string) => string | undefined): string {
  return sql.replace(QUOTED_OR_CALL, (text, name?: string, closed?: string) =>
    name && closed ? (replacement(name.toLowerCase()) ?? text) : text,
  );
}
