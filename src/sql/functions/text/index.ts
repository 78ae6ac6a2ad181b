import type { Library } from "../table.js";
import { stringCasts } from "./casts.js";
import { likeEscape, likeFunctions } from "./like.js";
import { stringFunctions } from "./strings.js";

export const text: Library = {
  functions: { ...stringFunctions, ...likeFunctions },
  casts: stringCasts,
  scripts: [likeEscape],
};
