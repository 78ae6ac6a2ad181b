export { isType } from "../members.js";
export { concurrentChange } from "./conflicts.js";
export { type Claim, type Counters, LocalCounters } from "./counters.js";
export { columnDefaultSql, engineDefault, hasKeyword } from "./defaults.js";
export {
  expressionsOf,
  indexColumns,
  indexExpressions,
  needs,
  referencedColumns,
  watchedColumns,
} from "./dependencies.js";
export { Draft } from "./draft.js";
export { ALL_KINDS, listEntries } from "./inventory.js";
export * from "./names.js";
export { nativeExpression } from "./native-relation.js";
export { isEngineKey, uniqueIndexOn } from "./native-table.js";
export { reconcile } from "./reconcile.js";
export { enumType } from "./records.js";
export { isTemporary, type SchemaSnapshot, TEMP } from "./snapshot.js";
export { type Store, storeOf } from "./store.js";
