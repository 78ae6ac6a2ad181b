import type { Node } from "@pgsql/types";
import { hasSqlDetails, parseSync, type SqlErrorDetails } from "libpg-query";
import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import type { Statement } from "../plan.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";
import { tooDeep } from "./limits.js";
import { parseWithLiteralRows } from "./literal-rows.js";
import type { Piece } from "./split.js";

/** The parser reports no SQLSTATE. These are its errors that are not 42601. */
const CODES: readonly (readonly [RegExp, SqlStateCode])[] = [
  [/^invalid byte sequence/, SqlState.characterNotInRepertoire],
  [/^invalid Unicode escape$/, SqlState.invalidEscapeSequence],
  [/^frame (start|end)/, SqlState.windowingError],
  [/^precision for type float/, SqlState.invalidParameterValue],
  [/not (yet )?(implemented|supported)|no longer supported|cannot be marked/, SqlState.featureNotSupported],
];

export function parsePiece({ text, offset, terminated }: Piece): Statement {
  try {
    return { tier: "postgres", node: parseStored(terminated ? `${text};` : text), text, offset };
  } catch (error) {
    // Anything but a reported error is the parser running out of stack.
    if (!hasSqlDetails(error) || /stack depth|memory exhausted/.test(error.message)) throw tooDeep();
    return { tier: "duckdb", syntaxError: syntaxError(required(error.sqlDetails), offset), text, offset };
  }
}

function syntaxError({ message, cursorPosition }: SqlErrorDetails, offset: number): PgError {
  const code = CODES.find(([pattern]) => pattern.test(message))?.[1] ?? SqlState.syntaxError;
  return new PgError(code, message, { position: offset + cursorPosition + 1 });
}

/** For a statement that is known to parse, such as one that the server stored. */
export function parseStored(text: string): Node {
  return parseWithLiteralRows(text, parseWhole) ?? parseWhole(text);
}

export function parseExpression(stored: string): Node {
  const [target] = unwrapAll(unwrap(parseStored(`SELECT ${stored}`), "SelectStmt")?.targetList, "ResTarget");
  return required(target?.val);
}

function parseWhole(text: string): Node {
  return required(parseSync(text).stmts?.[0]?.stmt);
}
