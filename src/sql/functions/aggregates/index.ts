import type { Library } from "../table.js";
import { generalAggregates } from "./general.js";
import { windowFunctions } from "./windows.js";

export const aggregates: Library = { functions: { ...generalAggregates, ...windowFunctions } };
