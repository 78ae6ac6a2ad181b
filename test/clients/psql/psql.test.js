import { readFileSync } from "node:fs";
import { beside, compareSuites, psql, sharedQueries } from "../compare.js";
import { execute } from "../install.js";

const script = (name) => readFileSync(beside(import.meta, name), "utf8");

/** Sizes are estimates here, and a view keeps the text that it was given. */
function withoutSizesAndViewBodies(text) {
  return text.replace(/\|\d+ (bytes|kB|MB)\|/g, "|SIZE|").replace(/^(View definition:\n)[^;]*;/gm, "$1");
}

compareSuites({
  queries: (env) => psql(`${sharedQueries().join(";\n")};`, env),
  catalog: async (env) =>
    withoutSizesAndViewBodies(await psql(script("describe.psql"), env, "--echo-all", "--no-align")),
  features: (env) => psql(script("features.psql"), env, "--echo-all"),
  "catalog completion": (env) => execute("python3", [beside(import.meta, "complete.py")], { env }),
});
