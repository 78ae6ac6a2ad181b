import { readFileSync } from "node:fs";
import { grouped } from "../../grouped.js";
import { once } from "../lazy.js";
import type { Cell, Row } from "../live.js";

export const CATALOG_FOLDER = new URL("../../../catalog/", import.meta.url);

interface RecordedFile {
  readonly common: Row;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

/** The rows of a file in catalog/recorded/, which scripts/record-catalog.js writes. */
export function recorded<R extends Row = Row>(name: string): () => readonly R[] {
  return once(() => {
    const file = new URL(`recorded/${name}.recorded.json`, CATALOG_FOLDER);
    const { common, columns, rows }: RecordedFile = JSON.parse(readFileSync(file, "utf8"));
    const shared = Object.entries(common);
    return rows.map((row) => Object.fromEntries([...shared, ...columns.map((column, i) => [column, row[i]])]));
  });
}

export function indexed<R, K>(rows: () => readonly R[], key: (row: R) => K): (key: K) => readonly R[] {
  const groups = once(() => grouped(rows(), (row) => [key(row)]));
  return (wanted) => groups().get(wanted) ?? [];
}

export type TypeRow = Row & {
  readonly oid: number;
  readonly typname: string;
  readonly typnamespace: number;
  readonly typlen: number;
  readonly typbyval: boolean;
  readonly typalign: string;
  readonly typstorage: string;
  readonly typcategory: string;
  readonly typelem: number;
  readonly typarray: number;
  readonly typbasetype: number;
  readonly typtypmod: number;
  readonly typcollation: number;
};

export type ProcRow = Row & {
  readonly oid: number;
  readonly proname: string;
  readonly pronamespace: number;
  readonly prokind: string;
  readonly proisstrict: boolean;
  readonly proretset: boolean;
  readonly provolatile: string;
  readonly pronargdefaults: number;
  readonly prorettype: number;
  readonly proargtypes: readonly number[];
  readonly proallargtypes: readonly number[] | null;
  readonly proargmodes: readonly string[] | null;
  readonly proargnames: readonly string[] | null;
  /** The defaults' text, separated by commas. */
  readonly proargdefaults: string | null;
};

export type OperatorRow = Row & {
  readonly oid: number;
  readonly oprname: string;
  readonly oprleft: number;
  readonly oprright: number;
};

export type OperatorClassRow = Row & {
  readonly oid: number;
  readonly opcname: string;
  readonly opcmethod: number;
  readonly opcintype: number;
  readonly opcdefault: boolean;
};

export const builtinTypeRows = recorded<TypeRow>("pg_type");
export const builtinProcRows = recorded<ProcRow>("pg_proc");
export const operatorRows = recorded<OperatorRow>("pg_operator");
export const operatorClassRows = recorded<OperatorClassRow>("pg_opclass");
export const keywordRows = recorded<{ word: string; catcode: string; barelabel: boolean }>("keywords");

export const typeRowsByOid = indexed(builtinTypeRows, (row) => row.oid);
export const typeRowsByName = indexed(builtinTypeRows, (row) => row.typname);
export const procRowsByOid = indexed(builtinProcRows, (row) => row.oid);
export const procRowsByName = indexed(builtinProcRows, (row) => row.proname);
export const operatorRowsByOid = indexed(operatorRows, (row) => row.oid);
export const operatorRowsByName = indexed(operatorRows, (row) => row.oprname);
