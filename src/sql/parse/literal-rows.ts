/**
 * Dumps and bulk loaders send thousands of rows of literals in one VALUES. PostgreSQL's parser takes ten times as long
 * over them as this reader, which builds the same nodes for those rows alone.
 */

import type { A_Const, Node, TypeName } from "@pgsql/types";
import { keywordOf, tokensOf } from "../../engine/tokens.js";
import { items, locationOf, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { rewrite } from "../tree/walk.js";

type Parse = (text: string) => Node;

const SHORTEST_TEXT = 1000;
/** A bulk statement has its VALUES within this many tokens. */
const HEAD_TOKENS = 4000;

const SPACE = String.raw`[ \t\r\n]*`;
const FIRST_ROW = new RegExp(String.raw`${SPACE}\(${SPACE}`, "y");
const NEXT_ROW = new RegExp(String.raw`${SPACE},${SPACE}\(${SPACE}`, "y");
const STRING = /'[^']*(?:''[^']*)*'/;
const NUMBER = /-?\d+(?:\.\d+)?(?:e[+-]?\d+)?/;
const CELL = new RegExp(
  `(?:(${STRING.source}|null)(?:::(\\w+))?|(${NUMBER.source}|true|false))${SPACE}(?:,${SPACE}|(\\)))`,
  "iy",
);
const INT4_MAX = 2 ** 31 - 1;

/** Undefined unless the statement has such rows, and is otherwise one that `parse` accepts. */
export function parseWithLiteralRows(text: string, parse: Parse): Node | undefined {
  const start = text.length < SHORTEST_TEXT ? undefined : afterValues(text);
  if (start === undefined) return undefined;
  try {
    const reader = new RowReader(text, start, parse);
    const first = reader.row(FIRST_ROW);
    const from = reader.index;
    const rows: Node[] = [];
    for (let row = first && reader.row(NEXT_ROW); row; row = reader.row(NEXT_ROW)) rows.push(row);
    if (!first || rows.length === 0) return undefined;
    // Blanks keep the locations of what follows.
    const blanks = " ".repeat(Buffer.byteLength(text.slice(from, reader.index)));
    return withRows(parse(text.slice(0, from) + blanks + text.slice(reader.index)), first, rows);
  } catch {
    // Parsing the whole text reports it.
    return undefined;
  }
}

function afterValues(text: string): number | undefined {
  let count = 0;
  for (const token of tokensOf(text)) {
    if (keywordOf(token) === "values") return token.end;
    if (++count > HEAD_TOKENS) break;
  }
  return undefined;
}

/** Puts the rows after `first`, wherever that stands in the tree. */
function withRows(tree: Node, first: Node, rows: readonly Node[]): Node | undefined {
  const placeOf = (row: Node | undefined) => items(row).map(locationOf)[0];
  const whole = rewrite(tree, [
    {
      SelectStmt: (select) => {
        const [head, ...tail] = select.valuesLists ?? [];
        if (!head || placeOf(head) !== placeOf(first)) return undefined;
        return { SelectStmt: { ...select, valuesLists: [head].concat(rows, tail) } };
      },
    },
  ]);
  return whole === tree ? undefined : whole;
}

class RowReader {
  /** The parser's locations are in bytes. */
  #extraBytes: number;
  readonly #typeNames = new Map<string, TypeName>();

  constructor(
    private readonly text: string,
    public index: number,
    private readonly parse: Parse,
  ) {
    this.#extraBytes = Buffer.byteLength(text.slice(0, index)) - index;
  }

  /** Moves past a row that has nothing but literals. After any other, nothing more may be read. */
  row(opening: RegExp): Node | undefined {
    opening.lastIndex = this.index;
    if (!opening.test(this.text)) return undefined;
    CELL.lastIndex = opening.lastIndex;
    const cells: Node[] = [];
    for (let match = CELL.exec(this.text); match; match = CELL.exec(this.text)) {
      const [, quoted, type, bare, closing] = match;
      const written = required(quoted ?? bare);
      const cell: Node = { A_Const: constantOf(written, match.index + this.#extraBytes) };
      this.#extraBytes += Buffer.byteLength(written) - written.length;
      cells.push(type ? this.#cast(cell, type, match.index + written.length + this.#extraBytes) : cell);
      if (!closing) continue;
      this.index = CELL.lastIndex;
      return { List: { items: cells } };
    }
    return undefined;
  }

  #cast(arg: Node, type: string, location: number): Node {
    let typeName = this.#typeNames.get(type);
    if (!typeName) {
      const [target] = unwrapAll(unwrap(this.parse(`SELECT NULL::${type}`), "SelectStmt")?.targetList, "ResTarget");
      typeName = required(unwrap(target?.val, "TypeCast")?.typeName);
      this.#typeNames.set(type, typeName);
    }
    return { TypeCast: { arg, typeName: { ...typeName, location: location + "::".length }, location } };
  }
}

/** As the parser does, leaves out a field that is zero or false. */
function constantOf(written: string, location: number): A_Const {
  if (written.startsWith("'")) return { sval: { sval: written.slice(1, -1).replaceAll("''", "'") }, location };
  const word = written.toLowerCase();
  if (word === "null") return { isnull: true, location };
  if (word === "true" || word === "false") return { boolval: word === "true" ? { boolval: true } : {}, location };
  const number = Number(written);
  if (/[.e]/.test(word) || Math.abs(number) > INT4_MAX) return { fval: { fval: written }, location };
  return { ival: number === 0 ? {} : { ival: number }, location };
}
