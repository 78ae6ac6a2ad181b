export { evaluate } from "./evaluator/index.js";
export { hasFixedAnswer, readsOnlyCatalog } from "./fixed-answers.js";
export type { CatalogContext, LiveRelation, LiveState, RoleFacts, Row } from "./live.js";
export { sourcesOf } from "./relation-sql.js";
export { catalogTables } from "./scan/table.js";
export { schemaOf } from "./schema.js";
export { catalogScripts } from "./scripts/index.js";
export { type SystemRelation, systemRelation, systemRelationByOid } from "./system/relations.js";
