import type { Library } from "../table.js";
import { generalAggregates } from "./general.js";
import { orderedAggregates } from "./ordered.js";
import { statisticalAggregates } from "./statistics.js";
import { windowFunctions } from "./windows.js";

export const aggregates: Library = {
  functions: { ...generalAggregates, ...statisticalAggregates, ...orderedAggregates, ...windowFunctions },
};
