import { registry } from "../../sql/functions/index.js";
import { procRow } from "../definitions/proc-row.js";
import { once } from "../lazy.js";
import { objectsOf } from "../members.js";
import { builtinProcRows, builtinTypeRows, recorded } from "../system/recorded.js";
import { fixed, fromSchema, type RowSources } from "./source.js";

const TYPE_FUNCTIONS = [
  "typinput",
  "typoutput",
  "typreceive",
  "typsend",
  "typmodin",
  "typmodout",
  "typanalyze",
  "typsubscript",
];

/** Those that `pg_am`, `pg_language` and users' enums point at. */
const SUPPORTING = /handler$|^fmgr_|^enum_(in|out|recv|send)$/;

/** The functions that can be called here, and those that `pg_type` points at: Npgsql drops a type without one. */
const listedProcs = once(() => {
  const ofTypes = new Set(builtinTypeRows().flatMap((type) => TYPE_FUNCTIONS.map((column) => type[column])));
  return builtinProcRows()
    .filter(({ oid, proname }) => ofTypes.has(oid) || SUPPORTING.test(proname) || registry.named(proname).length > 0)
    .map((row) => ({ ...row, prosrc: row.proname }));
});

const aggregateRows = recorded("pg_aggregate");

export const routineSources: RowSources = {
  pg_proc: fromSchema((snapshot, proowner) => [
    ...listedProcs(),
    ...objectsOf(snapshot, "routine").map((routine) => ({ ...procRow(snapshot, routine), proowner })),
  ]),
  pg_aggregate: fixed(() => {
    const listed = new Set<unknown>(listedProcs().map(({ oid }) => oid));
    return aggregateRows().filter(({ aggfnoid }) => listed.has(aggfnoid));
  }),
};
