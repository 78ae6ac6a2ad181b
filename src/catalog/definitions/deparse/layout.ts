/** Line breaks, indentation and optional parentheses, as PostgreSQL's ruleutils.c places them. */

export const INDENT = 8;
export const HALF_INDENT = 4;
/** Deeper than this, indentation grows more slowly and starts again at the margin. */
const DEEPEST_INDENT = 40;

export interface Style {
  /** Parentheses are left out where they change nothing. */
  readonly pretty: boolean;
  /** The width past which the items of a select list or FROM go to a new line. Negative for never. */
  readonly wrap: number;
}

/** Text whose layout depends on where it stands. */
export type Doc = string | ((page: Page) => void) | readonly Doc[];

export class Page {
  text = "";
  indent = 0;
  /** The names that the queries round this place have given to their tables, and to their WITH queries. */
  tableNames: readonly string[] = [];
  commonTableNames: readonly string[] = [];

  constructor(readonly style: Style) {}

  write(content: Doc): void {
    if (typeof content === "string") this.text += content;
    else if (typeof content === "function") content(this);
    else for (const part of content) this.write(part);
  }

  /** The text that `content` would add here. */
  draft(content: Doc): string {
    const { text } = this;
    this.text = "";
    this.write(content);
    const drafted = this.text;
    this.text = text;
    return drafted;
  }

  trimSpaces(): void {
    let end = this.text.length;
    while (this.text[end - 1] === " ") end--;
    this.text = this.text.slice(0, end);
  }
}

export function toText(content: Doc, style: Style): string {
  return new Page(style).draft(content);
}

export function joined(parts: readonly Doc[], separator: Doc = ", "): Doc {
  return parts.map((part, index) => (index > 0 ? [separator, part] : part));
}

export function indentBy(columns: number): Doc {
  return (page) => {
    page.indent = Math.max(page.indent + columns, 0);
  };
}

/** A new line that starts `offset` columns from the current indentation. */
export function newLine(offset = 0, extra = 0): Doc {
  return (page) => {
    const level = Math.max(page.indent + offset, 0);
    const deep = (DEEPEST_INDENT + Math.floor((level - DEEPEST_INDENT) / HALF_INDENT)) % DEEPEST_INDENT;
    page.trimSpaces();
    page.text += `\n${" ".repeat((level < DEEPEST_INDENT ? level : deep) + extra)}`;
  };
}

/** A clause's keyword, on a new line `extra` columns from its query's margin. */
export function clause(keyword: string, extra = 0): Doc {
  return [newLine(-INDENT, extra), ` ${keyword} `];
}

/** Parentheses that only the plain style has. */
export function plainParentheses(content: Doc): Doc {
  return (page) => page.write(page.style.pretty ? content : ["(", content, ")"]);
}

/** Items with commas. In a select list, the item after one of several lines starts a line too. */
export function wrapped(items: readonly Doc[], list: "select" | "from"): Doc {
  return (page) => {
    const { wrap } = page.style;
    let afterTall = false;
    for (const [index, item] of items.entries()) {
      if (index > 0) page.write(", ");
      const text = page.draft(item);
      const width = Buffer.byteLength(page.text.slice(page.text.lastIndexOf("\n") + 1) + text);
      if (wrap >= 0 && text.startsWith("\n")) page.trimSpaces();
      else if (wrap >= 0 && index > 0 && (width > wrap || afterTall)) page.write(newLine(-INDENT, HALF_INDENT));
      afterTall = list === "select" && text.includes("\n", 1);
      page.write(text);
    }
  };
}
