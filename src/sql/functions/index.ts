import { comparison } from "./comparison.js";
import { conversions } from "./conversions.js";
import { Registry } from "./registry.js";
import { typeOf } from "./typeof.js";

export const registry = new Registry([comparison, conversions, typeOf]);

export const scriptFunctions = registry.scripts;
