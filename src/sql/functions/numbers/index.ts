import type { Library } from "../table.js";
import { scalarCasts } from "./casts.js";
import { floatFunctions } from "./floats.js";
import { integerFunctions } from "./integers.js";
import { numericFunctions } from "./numeric.js";
import { numericCasts, numericInput } from "./numeric-casts.js";
import { operationScripts } from "./operations.js";
import { seriesFunctions } from "./series.js";

export const numbers: Library = {
  functions: { ...integerFunctions, ...floatFunctions, ...numericFunctions, ...seriesFunctions },
  casts: { ...scalarCasts, ...numericCasts },
  scripts: [...operationScripts, numericInput],
};
