import { keywordOf, tokensOf } from "../../engine/tokens.js";

/** What can stand between a verb and its object. */
const MODIFIERS = new Set(
  "or replace global local temp temporary unlogged recursive unique persistent constraint trusted procedural".split(
    " ",
  ),
);

/** The first words of object types whose names go on. */
const CONTINUED = new Set("materialized foreign data event text search access default large".split(" "));

const RENAMED: Readonly<Record<string, string>> = {
  TRUNCATE: "TRUNCATE TABLE",
  LOCK: "LOCK TABLE",
  SELECT: "SELECT INTO",
};

/** What PostgreSQL calls a statement other than a query, in tags and errors: `CREATE TABLE`. */
export function commandName(text: string): string {
  const words: string[] = [];
  for (const token of tokensOf(text)) {
    const word = keywordOf(token);
    if (word === "") break;
    if (words.length > 0 && MODIFIERS.has(word)) continue;
    words.push(word);
    const takesObject = words.length === 1 && ["create", "alter", "drop", "refresh"].includes(word);
    if (!takesObject && !CONTINUED.has(word)) break;
  }
  const name = words.join(" ").toUpperCase();
  return RENAMED[name] ?? name;
}

/** The tag of a statement that counts rows, without the count. The 0 was once the new row's OID. */
export function countingTag(command: string): string {
  return command === "INSERT" ? "INSERT 0" : command;
}
