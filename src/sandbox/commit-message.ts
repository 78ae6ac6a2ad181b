import { afterBrackets, type Token } from "../engine/tokens.js";

/** The words that can follow a string in an expression or in the clause around it. */
const CONTINUING_WORDS = new Set(
  `and as at between collate else end escape except from glob ilike in intersect is isnull like not notnull on operator
   or overlaps returning similar then uescape union when where`.split(/\s+/),
);

/** Arguments in which each string is written as one quote: constants, perhaps cast to text, and perhaps named. */
const CONSTANT_ARGUMENTS = /^(?:(?:extra_info (?:= >|: =|=) )?(?:'|null|cast \( (?:'|null) as varchar \)) , )+$/;

/**
 * Where a stored value's statistics hold `{COMMIT_MESSAGE}`, DuckLake 1.0 puts the message into its metadata query
 * outside any quotes. One that starts with an ordinary word or a brace can only be a syntax error there.
 *
 * Checks the arguments of the call whose parenthesis is at `open`.
 */
export function isHarmlessCommitMessage(tokens: readonly Token[], open: number): boolean {
  const args = tokens.slice(open + 1, afterBrackets(tokens, open) - 1);
  const shape = args.map(({ kind, key, text }) => (kind === "string" ? "'" : key.replace(/\W/g, "_") || text));
  return (
    CONSTANT_ARGUMENTS.test(`${shape.join(" ")} , `) &&
    args.every(({ kind, text }) => kind !== "string" || startsPlainly(text))
  );
}

function startsPlainly(text: string): boolean {
  const word = /^[\p{L}\p{N}]+/u.exec(text)?.[0];
  return text === "" || text.startsWith("{") || (word !== undefined && !CONTINUING_WORDS.has(word.toLowerCase()));
}
