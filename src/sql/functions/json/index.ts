import type { Library } from "../table.js";
import { builderFunctions } from "./builders.js";
import { jsonCasts, pathScript } from "./casts.js";
import { comparisonFunctions, comparisonScripts } from "./compare.js";
import { editingFunctions } from "./edit.js";
import { quoteScript } from "./encode.js";
import { expansionFunctions } from "./expand.js";
import { navigationFunctions } from "./navigate.js";
import { pathFunctions } from "./path/index.js";
import { recordFunctions } from "./records.js";
import { descendScript, descendToTextScript, partsScript } from "./slices.js";
import { assignScript } from "./subscripts.js";

export const json: Library = {
  functions: {
    ...builderFunctions,
    ...comparisonFunctions,
    ...editingFunctions,
    ...expansionFunctions,
    ...navigationFunctions,
    ...pathFunctions,
    ...recordFunctions,
  },
  casts: jsonCasts,
  scripts: [
    assignScript,
    descendScript,
    descendToTextScript,
    partsScript,
    pathScript,
    quoteScript,
    ...comparisonScripts,
  ],
};
