import type { Library } from "../table.js";
import { aliasFunctions } from "./aliases.js";
import { bitCasts, bitFunctions } from "./bits.js";
import { scalarCasts } from "./casts.js";
import { degreeFunctions } from "./degrees.js";
import { floatFunctions } from "./floats.js";
import { integerFunctions } from "./integers.js";
import { moneyCasts, moneyFunctions } from "./money.js";
import { numericFunctions } from "./numeric.js";
import { numericCasts, numericInput } from "./numeric-casts.js";
import { operationScripts } from "./operations.js";
import { orderingFunctions, sortKeyScript } from "./ordering.js";
import { pictureFunctions, pictureScripts } from "./pictures/functions.js";
import { seriesFunctions } from "./series.js";

export const numbers: Library = {
  functions: {
    ...integerFunctions,
    ...floatFunctions,
    ...degreeFunctions,
    ...numericFunctions,
    ...orderingFunctions,
    ...moneyFunctions,
    ...bitFunctions,
    ...aliasFunctions,
    ...seriesFunctions,
    ...pictureFunctions,
  },
  casts: { ...scalarCasts, ...numericCasts, ...moneyCasts, ...bitCasts },
  scripts: [...operationScripts, numericInput, sortKeyScript, ...pictureScripts],
};
