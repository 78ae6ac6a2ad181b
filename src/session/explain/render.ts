import { stringify } from "yaml";
import type { PlanNode } from "./plan-tree.js";

export interface ExplainOptions {
  readonly format: "text" | "json" | "xml" | "yaml";
  readonly analyze: boolean;
  readonly verbose: boolean;
  readonly costs: boolean;
  readonly timing: boolean;
  readonly summary: boolean;
}

export interface Explanation {
  readonly plan: PlanNode;
  /** Of the result's rows, in bytes. DuckDB estimates none for the nodes below. */
  readonly width: number;
  readonly times: Readonly<Record<string, number>>;
}

type Value = string | number | readonly Value[] | { readonly [key: string]: Value };

const rounded = (value: number, digits: number) => Number(value.toFixed(digits));

/** The rows of the result. */
export function render({ plan, width, times }: Explanation, options: ExplainOptions): string[] {
  const summary = Object.entries(options.summary ? times : {});
  if (options.format === "text") {
    return [...textLines(plan, width, options), ...summary.map(([name, time]) => `${name}: ${time.toFixed(3)} ms`)];
  }
  const query = {
    Plan: properties(plan, width, options),
    ...Object.fromEntries(summary.map(([name, time]) => [name, rounded(time, 3)])),
  };
  if (options.format === "json") return [JSON.stringify([query], null, 2)];
  if (options.format === "yaml") return [stringify([query], { lineWidth: 0 }).trimEnd()];
  const lines = xmlLines("Query", query).map((line) => `  ${line}`);
  return [['<explain xmlns="http://www.postgresql.org/2009/explain">', ...lines, "</explain>"].join("\n")];
}

function shownDetails({ details }: PlanNode, { verbose }: ExplainOptions) {
  return Object.entries(details).filter(([name]) => verbose || name !== "Output");
}

function textLines(node: PlanNode, width: number, options: ExplainOptions): string[] {
  const { type, relation, cost, rows, actual } = node;
  const time = actual && options.timing ? `time=0.000..${actual.milliseconds.toFixed(3)} ` : "";
  const heading = [
    relation ? `${type} on ${relation}` : type,
    options.costs ? `  (cost=0.00..${cost.toFixed(2)} rows=${rows} width=${width})` : "",
    actual ? ` (actual ${time}rows=${actual.rows} loops=1)` : "",
  ];
  return [
    heading.join(""),
    ...shownDetails(node, options).map(([name, value]) => `  ${name}: ${[value].flat().join(", ")}`),
    ...node.children.flatMap((child) =>
      textLines(child, 0, options).map((line, index) => (index === 0 ? `  ->  ${line}` : `      ${line}`)),
    ),
  ];
}

function properties(node: PlanNode, width: number, options: ExplainOptions): Value {
  const { type, relation, cost, rows, actual, children } = node;
  return {
    "Node Type": type,
    ...(relation && { "Relation Name": relation, Alias: relation }),
    ...(options.costs && { "Startup Cost": 0, "Total Cost": rounded(cost, 2), "Plan Rows": rows, "Plan Width": width }),
    ...(actual && options.timing && { "Actual Startup Time": 0, "Actual Total Time": rounded(actual.milliseconds, 3) }),
    ...(actual && { "Actual Rows": actual.rows, "Actual Loops": 1 }),
    ...Object.fromEntries(shownDetails(node, options)),
    ...(children.length > 0 && { Plans: children.map((child) => properties(child, 0, options)) }),
  };
}

function xmlLines(name: string, value: Value): string[] {
  const tag = name.replace(/[^\w.]/g, "-");
  if (typeof value !== "object") {
    return [`<${tag}>${String(value).replace(/[<>&]/g, (symbol) => `&#${symbol.charCodeAt(0)};`)}</${tag}>`];
  }
  const item = name === "Plans" ? "Plan" : "Item";
  const inner = Object.entries(value).flatMap(([key, each]) => xmlLines(Array.isArray(value) ? item : key, each));
  return [`<${tag}>`, ...inner.map((line) => `  ${line}`), `</${tag}>`];
}
