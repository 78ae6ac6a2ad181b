import { accessScripts } from "./access.js";
import { definitionScripts } from "./definitions.js";
import { nameScripts } from "./names.js";
import type { CatalogScript } from "./script.js";

/** None has an effect. */
export const catalogScripts: readonly CatalogScript[] = [...nameScripts, ...definitionScripts, ...accessScripts];
