/** SIMILAR TO, by way of a regular expression. */

import { PgError, SqlState } from "../../../../errors.js";
import { T } from "../../../../types/index.js";
import { pureScript } from "../../compose.js";
import { escapeCharacter } from "../like.js";

const WILDCARDS: Readonly<Record<string, string>> = {
  "%": ".*",
  _: ".",
  "(": "(?:",
  "\\": "\\\\",
  ".": "\\.",
  "^": "\\^",
  $: "\\$",
};

/** The two marks of `substring(… SIMILAR …)` enclose a group, and what precedes it takes as little as it can. */
const MARKS = ["){1,1}?(", "){1,1}(?:"];

function similarToRegex(pattern: string, escapeText: string): string {
  const marker = escapeCharacter(escapeText);
  const marks = [...MARKS];
  let result = "";
  let escaped = false;
  /** The bracket expression so far, while inside one. */
  let bracket = "";
  for (const character of pattern) {
    if (escaped) {
      const text = character === '"' && !bracket ? marks.shift() : `\\${character}`;
      if (text === undefined) {
        const message = "SQL regular expression may not contain more than two escape-double-quote separators";
        throw new PgError(SqlState.invalidUseOfEscapeCharacter, message);
      }
      result += text;
      bracket &&= `${bracket}x`;
      escaped = false;
    } else if (character === marker) {
      escaped = true;
    } else if (bracket || character === "[") {
      result += character === "\\" ? "\\\\" : character;
      bracket = isClosed(bracket + character) ? "" : bracket + character;
    } else {
      result += WILDCARDS[character] ?? character;
    }
  }
  return `^(?:${result})$`;
}

/** A `]` that comes first is a member, and `[:alpha:]` nests. */
function isClosed(bracket: string): boolean {
  if (!bracket.endsWith("]")) return false;
  const inside = bracket.replace(/^\[\^?]?/, "");
  return inside.split("]").length > inside.split("[").length;
}

export const similarEscape = pureScript("duckgres_similar_to_escape", [T.text, T.text], T.text, ([pattern, marker]) =>
  similarToRegex(String(pattern), String(marker)),
);
