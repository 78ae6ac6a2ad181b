import { variadicElement } from "../../sql/functions/signature.js";
import { declaredOid, T } from "../../types/index.js";
import type { RoutineDef, Snapshot } from "../model.js";
import { schemaOid } from "../names/schemas.js";
import { SQL_LANGUAGE } from "../system/oids.js";
import type { ProcRow } from "../system/recorded.js";

/** PostgreSQL's planner estimates for a function that declares none. */
const DEFAULT_COST = 100;
const DEFAULT_ROWS = 1000;

/** A user's function as a row of `pg_proc`, the form in which the built-in ones are known. It has no owner yet. */
export function procRow(snapshot: Snapshot, routine: RoutineDef): ProcRow {
  const { parameters, returns, outputs, outputName } = routine;
  const lone = outputName === undefined ? [] : [{ name: outputName, type: returns }];
  const results = outputs ? (returns.fields ?? []) : lone;
  // An INOUT parameter is stored as an input and as a result of the same name.
  const inputAt = results.map(({ name }) => parameters.findIndex((input) => input.name === name));
  const apart = inputAt.findIndex((at, index) => outputs === "table" || at <= (inputAt[index - 1] ?? -1));
  const both = apart < 0 ? inputAt : inputAt.slice(0, apart);
  const all = [...parameters, ...results.slice(both.length)];
  const defaults = parameters.flatMap((parameter) => parameter.default ?? []);
  const modes = [
    ...parameters.map(({ variadic }, index) => (variadic ? "v" : both.includes(index) ? "b" : "i")),
    ...results.slice(both.length).map(() => (outputs === "table" ? "t" : "o")),
  ];
  const rest = parameters.find(({ variadic }) => variadic);
  const hasModes = results.length > 0 || rest !== undefined;
  return {
    oid: routine.oid,
    proname: routine.name,
    pronamespace: schemaOid(snapshot, routine.schema) ?? 0,
    prolang: SQL_LANGUAGE,
    procost: DEFAULT_COST,
    prorows: routine.returnsSet ? DEFAULT_ROWS : 0,
    provariadic: (rest && variadicElement(rest.type)?.pg.oid) ?? 0,
    prosupport: 0,
    prokind: "f",
    prosecdef: false,
    proleakproof: false,
    proisstrict: routine.strict,
    proretset: routine.returnsSet,
    provolatile: routine.volatility,
    proparallel: "u",
    pronargs: parameters.length,
    pronargdefaults: defaults.length,
    prorettype: routine.returnsTypeOid ?? declaredOid(results.length > 1 ? T.record : (results[0]?.type ?? returns)),
    proargtypes: parameters.map(({ type }) => declaredOid(type)),
    proallargtypes: hasModes ? all.map(({ type }) => declaredOid(type)) : null,
    proargmodes: hasModes ? modes : null,
    proargnames: all.some(({ name }) => name) ? all.map(({ name = "" }) => name) : null,
    proargdefaults: defaults.length > 0 ? defaults.join(", ") : null,
    prosrc: routine.standardBody ? "" : routine.source,
    prosqlbody: routine.standardBody ? routine.source : null,
  };
}
