import type { Guard } from "../engine/guard.js";
import { definedObject, innerStatement } from "../engine/statement-shape.js";
import { keywordOf, statementsOf, type Token } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { LAKE_CATALOG } from "./attach.js";

/**
 * DuckLake 1.0 sees no conflict when one transaction creates a macro and another drops its schema. Both commit, and
 * no program can open the lake again. So macros go only into the one schema that cannot be dropped.
 *
 * `currentSchema` gives the connection's catalog and schema for unqualified names.
 */
export function guardMacros(currentSchema: () => Promise<readonly string[]>): Guard {
  return async (request, next) => {
    if (request.values === undefined || !/macro|function/i.test(request.sql)) return next(request);
    let pathChanged = false;
    for (const statement of await statementsOf(request.sql)) {
      const { tokens } = innerStatement(statement);
      pathChanged ||= ["use", "set", "reset"].includes(keywordOf(tokens[0]));
      const qualifiers = lastingMacro(tokens)?.slice(0, -1);
      if (qualifiers === undefined) continue;
      const isKnown = qualifiers.length === 2 || !pathChanged;
      if (!isKnown || isInDroppableSchema(qualifiers, await currentSchema())) {
        throw new PgError(SqlState.featureNotSupported, 'on a lake, macros can only be created in schema "public"', {
          detail: "If another session dropped the schema at the same time, DuckLake would leave the lake unreadable.",
          hint: "Use CREATE FUNCTION … LANGUAGE sql, which works in any schema.",
        });
      }
    }
    return next(request);
  };
}

/** The name of the macro that the statement creates, unless that is temporary. */
function lastingMacro(tokens: readonly Token[]): readonly string[] | undefined {
  if (keywordOf(tokens[0]) !== "create") return undefined;
  const { kind, name, temporary } = definedObject(tokens);
  return (kind === "macro" || kind === "function") && !temporary ? name : undefined;
}

function isInDroppableSchema(qualifiers: readonly string[], current: readonly string[]): boolean {
  const [first, second] = qualifiers;
  if (first === LAKE_CATALOG) return (second ?? current[1]) !== "main";
  if (second !== undefined) return false;
  return first === undefined ? current[0] === LAKE_CATALOG && current[1] !== "main" : first !== "main";
}
