import { declaredOid } from "../../types/index.js";
import { type Library, scalar } from "./table.js";

export const typeOf: Library = {
  functions: {
    // The argument stays in the SQL: an aggregate in it decides how many rows the query has.
    "pg_typeof(any) regtype": scalar(
      (call) => {
        const oid = `CAST(${declaredOid(call.arg(0).type)} AS UINTEGER)`;
        return call.template(`CASE WHEN $1 IS NULL THEN ${oid} ELSE ${oid} END`);
      },
      { acceptsUnknown: true },
    ),
  },
};
