import { loadModule } from "libpg-query";
import { LRUCache } from "lru-cache";
import { PgError } from "../../errors.js";
import { characterCount } from "../../types/index.js";
import { LONG_TEXT, parseInBackground } from "../background/index.js";
import type { Statement } from "../plan.js";
import { split } from "./split.js";
import { parsePiece } from "./statements.js";

/** Plans are cached by tree, so a text that comes again must give the same tree. Sized in characters of SQL. */
const parsed = new LRUCache<string, readonly Statement[]>({
  max: 2000,
  maxSize: 1_000_000,
  sizeCalculation: (_, text) => text.length + 1,
});

export async function loadParser(): Promise<void> {
  await loadModule();
}

/** The statements of one message, each in its tier. */
export async function parse(message: string): Promise<readonly Statement[]> {
  if (message.length > LONG_TEXT) return parseInBackground(message);
  const known = parsed.get(message);
  if (known) return known;
  await loadParser();
  const statements = split(message).map(parsePiece);
  parsed.set(message, statements);
  return statements;
}

/** Turns the parser's location in an error into a position in the client's message. */
export function positioned<Thrown>(error: Thrown, statement: Pick<Statement, "text" | "offset">): Thrown | PgError {
  if (!(error instanceof PgError) || error.fields.location === undefined) return error;
  const { location, ...fields } = error.fields;
  const before = Buffer.from(statement.text).toString("utf8", 0, location);
  return new PgError(error.code, error.message, { position: statement.offset + characterCount(before) + 1, ...fields });
}
