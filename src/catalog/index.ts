import type { TableScript } from "../engine/index.js";
import type { CatalogContext } from "./live.js";
import { catalogScan } from "./scan/table.js";
import { accessScripts } from "./scripts/access.js";
import { definitionScripts } from "./scripts/definitions.js";
import { nameScripts } from "./scripts/names.js";
import type { CatalogScript } from "./scripts/script.js";

export { hasFixedAnswer } from "./fixed-answers.js";
export type { CatalogContext, LiveRelation, LiveState, RoleFacts, Row } from "./live.js";
export { schemaOf } from "./schema.js";

/** What the engine must register for the catalog's SQL to run. */
export const catalogScripts: readonly CatalogScript[] = [...nameScripts, ...definitionScripts, ...accessScripts];
export const catalogTables: readonly TableScript<CatalogContext>[] = [catalogScan];
