import { badInput } from "./bad-input.js";
import { batches } from "./batches.js";
import { copy } from "./copy.js";
import { extended } from "./extended.js";
import { portals } from "./portals.js";
import { simple } from "./simple.js";

/** They share one database, so each makes tables of its own. */
export const scripts = { ...simple, ...extended, ...portals, ...batches, ...copy, ...badInput };
