import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { useServer } from "../support/index.js";

const SEED = 11;

const { client } = await useServer({
  setup:
    "create table stamps as select generate_series(timestamp '0001-01-01', '9999-12-31', '18131 days 05:17:23.456789') as ts",
});

/** The rows on which `call` gives another answer for a constant pattern, which is compiled, than for a column. */
function disagreements(call, pattern) {
  return client.rows(
    `select ts from (select ts, case when isfinite(ts) then '${pattern}' end as pattern from stamps) s
     where ${call(`'${pattern}'`)} is distinct from ${call("pattern")} limit 3`,
  );
}

test("to_char's compiled patterns agree with its script", async () => {
  const keywords = "YYYY YY IYYY Q MM Month mon WW IW W DDD DD D ID DAY Dy HH24 HH12 am MI SS MS US".split(" ");
  const field = fc.tuple(
    fc.constantFrom("", "FM", "TM"),
    fc.constantFrom(...keywords),
    fc.constantFrom("-", "%", '"Y"'),
  );
  for (const fields of fc.sample(fc.array(field, { minLength: 8, maxLength: 12 }), { seed: SEED, numRuns: 10 })) {
    const pattern = fields.flat().join("");
    assert.deepEqual(await disagreements((sql) => `to_char(ts, ${sql})`, pattern), [], pattern);
  }
});

test("to_timestamp's compiled patterns agree with its script", async () => {
  const others = fc.shuffledSubarray(["MM", "DD", "HH24", "MI", "SS", "US"]);
  const patterns = fc
    .tuple(others, fc.constantFrom("", "-", " ", "."))
    .map(([fields, gap]) => ["YYYY", ...fields].join(gap));
  for (const pattern of [...fc.sample(patterns, { seed: SEED, numRuns: 10 }), "DD Mon YYYY SS.MS"]) {
    assert.deepEqual(await disagreements((sql) => `to_timestamp(to_char(ts, pattern), ${sql})`, pattern), [], pattern);
  }
});
