/**
 * Which of PostgreSQL's own functions and operators a call means. The server's tables give the same answers through
 * other signatures, so they cannot tell where PostgreSQL casts an argument.
 */

import {
  type Declared,
  POLYMORPHIC,
  polymorphicName,
  type Signature,
  variadicElement,
} from "../../../sql/functions/signature.js";
import { type Candidate, chooseOperator, chooseOverload } from "../../../sql/resolve/overloads.js";
import { isUnknown } from "../../../sql/resolve/values.js";
import type { QualifiedName, Routine } from "../../../sql/schema.js";
import { required } from "../../../sql/tree/nodes.js";
import { arrayOf, recordOf, type ValueType } from "../../../types/index.js";
import { remembered } from "../../lazy.js";
import {
  operatorRowsByName,
  type ProcRow,
  procRowsByName,
  recorded,
  typeRowsByName,
  typeRowsByOid,
} from "../../system/recorded.js";
import { systemValueType } from "../../system/relations.js";
import { coerce, sharedType } from "./casts.js";
import type { Definition } from "./context.js";
import { type Term, unprintable } from "./term.js";

interface Callee extends Signature {
  /** Of a user's function. */
  readonly oid?: number;
  /** Of a built-in function: its schema's OID. */
  readonly namespace?: number;
}

export interface Bound {
  readonly callee: Callee;
  readonly args: readonly Term[];
  readonly type: ValueType;
}

/** Undefined for a type that no value here has, such as `internal`. */
function declared(oid: number): Declared | undefined {
  const [row] = typeRowsByOid(oid);
  const polymorphic = POLYMORPHIC.find((name) => name === row?.typname);
  return polymorphic ?? (row?.typname.startsWith("any") ? undefined : systemValueType(oid));
}

function allDeclared(oids: readonly number[]): Declared[] | undefined {
  const types = oids.flatMap((oid) => declared(oid) ?? []);
  return types.length === oids.length ? types : undefined;
}

const rangeRows = recorded<{ rngtypid: number; rngsubtype: number }>("pg_range");

/** Overloads are chosen without `anyrange`, so a signature that has it stands for one of each range type. */
function forEachRange(oids: readonly number[]): (readonly number[])[] {
  const [anyRange, anyElement] = ["anyrange", "anyelement"].map((name) => required(typeRowsByName(name)[0]).oid);
  if (!oids.some((oid) => oid === anyRange)) return [oids];
  return rangeRows().map(({ rngtypid, rngsubtype }) =>
    oids.map((oid) => (oid === anyRange ? rngtypid : oid === anyElement ? rngsubtype : oid)),
  );
}

function builtinCallees(row: ProcRow): Callee[] {
  return forEachRange([row.prorettype, ...row.proargtypes]).flatMap(
    ([prorettype = 0, ...proargtypes]) => builtinCallee({ ...row, prorettype, proargtypes }) ?? [],
  );
}

function builtinCallee(row: ProcRow): Callee | undefined {
  const { proname: name, proargtypes, proargnames, proargmodes, proallargtypes, pronargdefaults } = row;
  const variadic = row.provariadic !== 0;
  const inputs = allDeclared(variadic ? proargtypes.with(-1, Number(row.provariadic)) : proargtypes);
  const result = declared(row.prorettype);
  if (!inputs || !result) return undefined;
  const outputs = (proallargtypes ?? []).flatMap((oid, index) => {
    const type = proargmodes?.[index] === "o" ? systemValueType(oid) : undefined;
    return type ? { name: proargnames?.[index] ?? "", type } : [];
  });
  const parameters = inputs.map((type, index) => ({
    type,
    name: proargnames?.[index],
    default: index >= inputs.length - pronargdefaults ? "" : undefined,
  }));
  const returns = outputs.length > 1 ? recordOf(outputs) : result;
  const [resultName, namespace] = [outputs[0]?.name, row.pronamespace];
  return { name, parameters, variadic, returns, returnsSet: row.proretset, resultName, namespace };
}

function userCallee({ oid, name, parameters, returns, returnsSet, outputName }: Routine): Callee {
  const open = (type: ValueType): Declared => polymorphicName(type) ?? type;
  const taken = parameters.map((each) => ({
    ...each,
    type: open(each.variadic ? required(variadicElement(each.type)) : each.type),
  }));
  const variadic = parameters.at(-1)?.variadic === true;
  return { oid, name, parameters: taken, variadic, returns: open(returns), returnsSet, resultName: outputName };
}

const builtinFunctions = new Map<string, readonly Callee[]>();
const builtinOperators = new Map<string, readonly Callee[]>();

function functionsNamed({ environment }: Definition, name: QualifiedName): Callee[] {
  const own = environment.schema.routines(name, environment.searchPath).map(userCallee);
  const rows = procRowsByName(name.name);
  if (rows.length === 0 || (own.length > 0 && name.schema !== undefined)) return own;
  return [...remembered(builtinFunctions, name.name, () => rows.flatMap(builtinCallees)), ...own];
}

/** `names` has a name for each argument given as `name => value`. With `spread` the last is written VARIADIC. */
export function bindFunction(
  definition: Definition,
  name: QualifiedName,
  args: readonly Term[],
  names: readonly (string | undefined)[] = [],
  spread = false,
): Bound | undefined {
  const callees = functionsNamed(definition, name).map((callee) => (spread ? takingArray(callee) : callee));
  const choice = chooseOverload(callees, typesOf(args), names);
  return typeof choice === "string" ? undefined : bind(definition, choice, args);
}

function takingArray(callee: Callee): Callee {
  const type = callee.variadic ? callee.parameters.at(-1)?.type : undefined;
  const parameters = typeof type === "object" ? callee.parameters.with(-1, { type: arrayOf(type) }) : callee.parameters;
  return { ...callee, parameters, variadic: false };
}

export function bindOperator(definition: Definition, name: string, operands: readonly Term[]): Bound {
  const rows = operatorRowsByName(name);
  if (rows.length === 0) throw unprintable();
  const callees = remembered(builtinOperators, name, () =>
    rows
      .flatMap(({ oprleft, oprright, oprresult }) =>
        forEachRange([Number(oprresult), oprleft, oprright].filter(Boolean)),
      )
      .flatMap((oids) => {
        const [returns, ...types] = allDeclared(oids) ?? [];
        const parameters = types.map((type) => ({ type }));
        return returns ? { name, parameters, variadic: false, returns, returnsSet: false } : [];
      }),
  );
  const choice = chooseOperator(callees, typesOf(operands));
  if (typeof choice === "string") throw unprintable();
  return bind(definition, choice, operands);
}

function typesOf(terms: readonly Term[]): ValueType[] {
  return terms.map(({ type }) => type);
}

function bind(definition: Definition, { entry, declared }: Candidate<Callee>, given: readonly Term[]): Bound {
  const isArray = (name: string): boolean => name.endsWith("array") && !name.endsWith("nonarray");
  const family = (name: Declared | undefined) =>
    typeof name === "string" && name !== "any" ? name.startsWith("anycompatible") : undefined;
  const actual = (wanted: Declared): ValueType => {
    if (typeof wanted === "object") {
      const open = wanted.fields?.some(({ type }) => polymorphicName(type));
      return open
        ? recordOf(
            (wanted.fields ?? []).map(({ name, type }) => ({ name, type: actual(polymorphicName(type) ?? type) })),
          )
        : wanted;
    }
    const members = given.flatMap((term, index) => {
      const name = declared[index];
      if (isUnknown(term) || family(name) !== family(wanted)) return [];
      return isArray(String(name)) ? required(term.type.element) : term.type;
    });
    const element = { ...sharedType(members), typmod: -1 };
    return isArray(wanted) ? arrayOf(element) : element;
  };
  const args = given.map((term, index) => {
    const wanted = required(declared[index]);
    const asItIs =
      wanted === "any" ||
      (family(wanted) === false && !isUnknown(term) && !(term.type.domain && isArray(String(wanted))));
    return asItIs ? term : coerce(definition, term, actual(wanted));
  });
  return { callee: entry, args, type: actual(entry.returns) };
}
