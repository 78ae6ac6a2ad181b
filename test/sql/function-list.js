// The manual's list of functions, made from the server's own tables.
import { registry } from "../../dist/sql/index.js";

export const PAGE = new URL("../../docs/functions.md", import.meta.url);

/** Called by the resolver, not by users. */
const INTERNAL = new Set(["sort_key"]);

const HEADINGS = {
  scalar: "Functions",
  set: "Set-returning functions",
  aggregate: "Aggregates",
  orderedSet: "Ordered-set aggregates",
  window: "Window functions",
  operator: "Operators",
};

function kindOf({ name, returnsSet, definition }) {
  if (!/^\w/.test(name)) return "operator";
  return returnsSet ? "set" : definition.kind;
}

function wrap(words) {
  return words.join(" ").replace(/(.{1,119})( |$)/g, "$1\n");
}

export function functionPage() {
  const sections = Object.entries(HEADINGS).map(([kind, heading]) => {
    const names = new Set(registry.entries.filter((entry) => kindOf(entry) === kind).map(({ name }) => name));
    const listed = [...names].filter((name) => !INTERNAL.has(name)).sort();
    return `## ${heading}\n\n${wrap(listed.map((name) => `\`${name}\``))}`;
  });
  return `# Functions

These have PostgreSQL's meaning and result types; \`\\df NAME\` in psql shows their signatures. A name that PostgreSQL
lacks is DuckDB's. \`npm run record\` writes this page from the tables in \`src/sql/functions/\`.

${sections.join("\n")}`;
}
