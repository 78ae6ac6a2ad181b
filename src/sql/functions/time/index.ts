import type { Library } from "../table.js";
import { arithmeticFunctions } from "./arithmetic.js";
import { timeCasts } from "./casts.js";
import { clockFunctions } from "./clock.js";
import { constructorFunctions } from "./constructors.js";
import { extractFunctions } from "./extract.js";
import { intervalFunctions } from "./intervals.js";
import { overlapFunctions } from "./overlaps.js";
import { patternFunctions, patternScripts } from "./patterns/index.js";
import { seriesFunctions, seriesScript } from "./series.js";
import { textCasts } from "./text-casts.js";
import { truncateFunctions } from "./truncate.js";
import { unitScript } from "./units.js";
import { zoneFunctions, zoneScripts } from "./zones.js";

export const time: Library = {
  functions: {
    ...arithmeticFunctions,
    ...clockFunctions,
    ...constructorFunctions,
    ...extractFunctions,
    ...intervalFunctions,
    ...patternFunctions,
    ...overlapFunctions,
    ...seriesFunctions,
    ...truncateFunctions,
    ...zoneFunctions,
  },
  casts: { ...timeCasts, ...textCasts },
  scripts: [unitScript, seriesScript, ...patternScripts, ...zoneScripts],
};
