import type { Library } from "../table.js";
import { definitionFunctions } from "./definitions.js";
import { informationSchemaFunctions } from "./information-schema.js";
import { aliasCasts, aliasFunctions } from "./object-aliases.js";
import { privilegeFunctions } from "./privileges.js";
import { serverFunctions } from "./server.js";
import { sizeFunctions, sizeScripts } from "./sizes.js";
import { statisticsFunctions } from "./statistics.js";

/** Most entries call a `duckgres_*` script of src/catalog/scripts/, which reads the session's snapshot. */
export const catalog: Library = {
  functions: {
    ...aliasFunctions,
    ...definitionFunctions,
    ...informationSchemaFunctions,
    ...privilegeFunctions,
    ...serverFunctions,
    ...sizeFunctions,
    ...statisticsFunctions,
  },
  casts: aliasCasts,
  scripts: sizeScripts,
};
