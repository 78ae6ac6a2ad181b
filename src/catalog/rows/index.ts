import { operatorClassRows, operatorRows, recorded } from "../system/recorded.js";
import { attributeSources } from "./attributes.js";
import { constraintSources } from "./constraints.js";
import { dependencySources } from "./dependencies.js";
import { relationSources } from "./relations.js";
import { routineSources } from "./routines.js";
import { serverSources } from "./server.js";
import { fixed, type RowSources } from "./source.js";
import { timeZoneSources } from "./time-zones.js";
import { typeSources } from "./types.js";

/** By the name of the relation in pg_catalog. */
export const rowSources: RowSources = {
  ...relationSources,
  ...attributeSources,
  ...constraintSources,
  ...typeSources,
  ...routineSources,
  ...dependencySources,
  ...serverSources,
  ...timeZoneSources,
  pg_cast: fixed(recorded("pg_cast")),
  pg_opclass: fixed(operatorClassRows),
  pg_operator: fixed(operatorRows),
  pg_opfamily: fixed(recorded("pg_opfamily")),
  pg_range: fixed(recorded("pg_range")),
};
