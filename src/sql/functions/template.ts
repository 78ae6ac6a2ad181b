import type { Expr } from "../expr.js";

type Aggregate = (name: string, ...args: string[]) => string;

/** String literals are matched so that nothing inside them is taken for a placeholder. */
const PARTS = /'[^']*'|\$(?:\d+|\*|type)|@\w+\(|[(),[\]{}]|[^'$@(),[\]{}]+|./gs;

interface Group {
  /** Set for `@name(`. */
  readonly aggregate?: string;
  readonly args: string[];
  text: string;
}

/** Fills in a template; `Translation` describes the placeholders. */
export function expand(
  template: string,
  args: readonly Expr[],
  more: { type?: string; aggregate?: Aggregate },
): string {
  let group: Group = { args: [], text: "" };
  const outer: Group[] = [];
  for (const [part] of template.matchAll(PARTS)) {
    if (part === "(" || part === "[" || part === "{") {
      outer.push(group);
      group = { args: [], text: part };
    } else if (part.length > 1 && part.startsWith("@")) {
      outer.push(group);
      group = { aggregate: part.slice(1, -1), args: [], text: "" };
    } else if (part === "," && group.aggregate) {
      group.args.push(group.text.trim());
      group.text = "";
    } else if (part === ")" || part === "]" || part === "}") {
      const closed = close(group, part, more.aggregate);
      group = outer.pop() ?? { args: [], text: "" };
      group.text += closed;
    } else {
      group.text += part.length > 1 && part.startsWith("$") ? placeholder(part, args, more.type) : part;
    }
  }
  return group.text;
}

function close(group: Group, bracket: string, aggregate: Aggregate | undefined): string {
  if (!group.aggregate) return group.text + bracket;
  if (!aggregate) throw new Error(`@${group.aggregate} outside an aggregate's template`);
  return aggregate(group.aggregate, ...group.args, ...(group.text ? [group.text.trim()] : []));
}

function placeholder(part: string, args: readonly Expr[], type: string | undefined): string {
  if (part === "$*") return args.map((arg) => arg.sql).join(", ");
  const value = part === "$type" ? type : args[Number(part.slice(1)) - 1]?.sql;
  if (value === undefined) throw new Error(`a template has no value for ${part}`);
  return value;
}
