import type { Library } from "../table.js";
import { byteCasts, byteFunctions, byteScripts } from "./bytes.js";
import { stringCasts } from "./casts.js";
import { formatFunctions, formatScript } from "./format.js";
import { likeEscape, likeFunctions } from "./like.js";
import { regexFunctions } from "./regex/functions.js";
import { regexScripts } from "./regex/scripts.js";
import { similarEscape } from "./regex/similar.js";
import { stringFunctions } from "./strings.js";

export const text: Library = {
  functions: { ...stringFunctions, ...likeFunctions, ...regexFunctions, ...formatFunctions, ...byteFunctions },
  casts: { ...stringCasts, ...byteCasts },
  scripts: [likeEscape, similarEscape, formatScript, ...regexScripts, ...byteScripts],
};
