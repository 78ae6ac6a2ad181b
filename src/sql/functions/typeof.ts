import { type Library, scalar } from "./table.js";

export const typeOf: Library = {
  functions: {
    // The argument stays in the SQL: an aggregate in it decides how many rows the query has.
    "pg_typeof(any) regtype": scalar(
      (call) => {
        const oid = `CAST(${call.arg(0).type.pg.oid} AS UINTEGER)`;
        return call.template(`CASE WHEN $1 IS NULL THEN ${oid} ELSE ${oid} END`);
      },
      { acceptsUnknown: true },
    ),
  },
};
