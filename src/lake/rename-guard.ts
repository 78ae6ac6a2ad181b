import type { Guard } from "../engine/guard.js";
import { definedObject, innerStatement } from "../engine/statement-shape.js";
import { firstKeyword, isSymbol, keywordOf, statementsOf, type Token } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";

/**
 * DuckLake 1.0 mishandles a transaction that changes a table or view and then renames it. The commit succeeds, but
 * writes the columns twice, after which no program can read the lake; or it loses the change. Renaming first is safe,
 * and so is anything done to a table that the same transaction created.
 */

/** What the open transaction has done. */
interface History {
  /** Without their schemas, so that two spellings of one table are taken for the same. */
  readonly changed: Set<string>;
  /** As written, so that two tables of one name are not. */
  readonly created: Set<string>;
}

/** Gives the history after a statement. Undefined stands for no transaction. */
type Step = (history: History | undefined, tokens: readonly Token[]) => History | undefined;

const begin: Step = (history) => history ?? { changed: new Set(), created: new Set() };
const end: Step = () => undefined;
const inTransaction =
  (note: (history: History, tokens: readonly Token[]) => void): Step =>
  (history, tokens) => {
    if (history) note(history, tokens);
    return history;
  };
const changeSearchPath = inTransaction(({ created }) => created.clear());

const STEPS = new Map<string, Step>([
  ["begin", begin],
  ["start", begin],
  ["abort", end],
  ["commit", end],
  ["end", end],
  ["rollback", end],
  ["alter", inTransaction(noteAlter)],
  ["comment", inTransaction(noteComment)],
  ["create", inTransaction(noteCreate)],
  ["drop", inTransaction(noteDrop)],
  ["reset", changeSearchPath],
  ["set", changeSearchPath],
  ["use", changeSearchPath],
]);

/** For one connection to a lake. */
export function guardRenames(): Guard {
  let history: History | undefined;
  return async (request, next) => {
    if (request.values === undefined || !isOfInterest(request.sql)) return next(request);
    const statements = (await statementsOf(request.sql)).map((whole) => innerStatement(whole).tokens);
    const before = history && structuredClone(history);
    let [after, last] = [history, history];
    try {
      for (const tokens of statements) {
        after = (STEPS.get(keywordOf(tokens[0])) ?? ((same) => same))(after, tokens);
        last = after ?? last;
      }
    } catch (refusal) {
      history = before;
      throw refusal;
    }
    try {
      const result = await next(request);
      history = after;
      return result;
    } catch (error) {
      // It is not known how many statements ran, but a COMMIT that fails has ended its transaction.
      history = statements.length === 1 ? after : last;
      history?.created.clear();
      throw error;
    }
  };
}

function isOfInterest(sql: string): boolean {
  const first = firstKeyword(sql);
  return STEPS.has(first) || first === "explain" || sql.includes(";");
}

function noteCreate({ created }: History, tokens: readonly Token[]): void {
  const { kind, name, conditional } = definedObject(tokens);
  if ((kind === "table" || kind === "view") && !conditional) created.add(JSON.stringify(name));
}

function noteDrop({ created }: History, tokens: readonly Token[]): void {
  const { kind, name } = definedObject(tokens);
  if (kind === "schema") created.clear();
  else forget(created, name);
}

function noteComment({ changed, created }: History, tokens: readonly Token[]): void {
  const { kind, name } = definedObject(tokens);
  const relation = kind === "column" ? name.slice(0, -1) : name;
  if (!created.has(JSON.stringify(relation))) changed.add(relation.at(-1) ?? "");
}

function noteAlter(history: History, tokens: readonly Token[]): void {
  const { changed, created } = history;
  const { name, end: afterName } = definedObject(tokens);
  const action = afterName + Number(isSymbol(tokens[afterName], "*"));
  const isRename = keywordOf(tokens[action]) === "rename" && keywordOf(tokens[action + 1]) === "to";
  const [own, isNew] = [name.at(-1) ?? "", created.has(JSON.stringify(name))];
  if (name.length === 3 && name[0] === "temp") return;
  if (!isRename) {
    if (!isNew) changed.add(own);
    return;
  }
  if (changed.has(own) && !isNew) throw unsafeRename(own);
  forget(created, name);
  if (isNew) created.add(JSON.stringify([...name.slice(0, -1), tokens[action + 2]?.text.toLowerCase()]));
}

/** Under every spelling. */
function forget(created: Set<string>, name: readonly string[]): void {
  for (const key of created) if (JSON.parse(key).at(-1) === name.at(-1)) created.delete(key);
}

function unsafeRename(name: string): PgError {
  return new PgError(
    SqlState.featureNotSupported,
    `cannot rename "${name}" after changing it in the same transaction`,
    {
      detail: "DuckLake would commit that and leave the lake unreadable.",
      hint: "Rename it before the other changes, or in a transaction of its own.",
    },
  );
}
