import type { Library } from "../table.js";
import { buildingFunctions } from "./building.js";
import { enumFunctions } from "./enums.js";
import { searchingFunctions } from "./searching.js";
import { shapeFunctions } from "./shape.js";
import { stringFunctions } from "./strings.js";

export const arrays: Library = {
  functions: { ...shapeFunctions, ...buildingFunctions, ...searchingFunctions, ...stringFunctions, ...enumFunctions },
};
