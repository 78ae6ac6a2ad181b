import { required } from "../../../sql/tree/nodes.js";
import { recordOf } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import type { Context } from "./context.js";
import type { Doc } from "./layout.js";
import type { Item, Range } from "./ranges.js";
import { atom } from "./term.js";

export interface FromItem {
  readonly doc: Doc;
  readonly range: Range;
  /** The last has the range's own columns. */
  readonly items: readonly Item[];
}

/** Adds the range to its query. */
export function itemOf({ level }: Context, range: Range, typeName = "record"): Item {
  level.ranges.push(range);
  const columns = range.columnNames.map((name, index) => ({
    name,
    term: range.column(required(range.fields[index]), index),
  }));
  const star: Doc = (page) => page.write(`${identifier(range.printedName)}.*`);
  const type = recordOf(columns.map(({ name, term }) => ({ name, type: term.type })));
  return {
    name: range.alias?.aliasname ?? range.name,
    columns,
    row: () => atom(type, star, { kind: "wholeRow", typeName, columns }),
  };
}

export function aliasDoc(range: Range): Doc {
  return (page) => page.write(range.aliasText);
}
