import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { useServer } from "../support/index.js";

const SEED = 7;

const { client } = await useServer();

const quote = (text) => `'${text.replaceAll("'", "''")}'`;

const KEYS = ["a", "0", 'q"', "é", "", "a.b", "$", "~/"];
const space = fc.constantFrom("", " ", "\n\t");
const scalar = fc.constantFrom("1.50", "-7", "1e2", "true", "null", '"a"', '"\\"a\\": [{"', '"\\\\"', '"\\u00e9"');

/** Documents as `{ text, children }`, where `children` maps each step to what it must find. */
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 8, depthSize: "xlarge" },
    scalar.map((text) => ({ text, children: new Map() })),
    fc.tuple(fc.array(tie("document"), { maxLength: 3 }), space).map(([elements, gap]) => ({
      text: `[${gap}${elements.map(({ text }) => text).join(`${gap},${gap}`)}]`,
      children: new Map(elements.map((element, index) => [String(index), element])),
    })),
    fc
      .tuple(fc.array(fc.tuple(fc.constantFrom(...KEYS), tie("document")), { maxLength: 4 }), space)
      .map(([members, gap]) => ({
        text: `{${members.map(([key, { text }]) => `${JSON.stringify(key)}${gap}:${gap}${text}`).join(`,${gap}`)}${gap}}`,
        children: new Map(members),
      })),
  ),
}));

function asText(found) {
  if (found === undefined || found.text === "null") return null;
  return found.text.startsWith('"') ? JSON.parse(found.text) : found.text;
}

test("a path finds the value as it was written, whether the path is constant or computed", async () => {
  const documents = fc.sample(document, { seed: SEED, numRuns: 150 });
  await client.rows("create table documents (id int, j json)");
  await client.rows(`insert into documents values ${documents.map(({ text }, id) => `(${id}, ${quote(text)})`)}`);
  for (const path of [...KEYS.map((key) => [key]), ["1"], ["a", "a"], ["0", "a"], ["a", "1", "0"]]) {
    const steps = `array[${path.map(quote)}]`;
    const computed = `case when id >= 0 then ${steps} end`;
    const rows = await client.rows(
      `select j #> ${steps}, j #>> ${steps}, j #> ${computed}, j #>> ${computed} from documents order by id`,
    );
    const expected = documents.map((root) => {
      const found = path.reduce((value, step) => value?.children.get(step), root);
      return [found?.text ?? null, asText(found), found?.text ?? null, asText(found)];
    });
    assert.deepEqual(rows, expected, `path ${path}`);
  }
});

test("a compiled containment test agrees with the script", async () => {
  const documents = fc.sample(document, { seed: SEED + 1, numRuns: 200 });
  await client.rows("create table haystack (b jsonb)");
  await client.rows(`insert into haystack values ${documents.map(({ text }) => `(${quote(text)})`)}`);
  for (const { text } of documents.filter(({ text }) => text.length > 2 && text.length < 30).slice(0, 20)) {
    const [[compiled, scripted]] = await client.rows(
      `select count(*) filter (where b @> ${quote(text)}), count(*) filter (where b @> (${quote(text)} || left(b::text, 0))::jsonb)
       from haystack`,
    );
    assert.notEqual(scripted, "0", text);
    assert.equal(compiled, scripted, text);
  }
});

test("a document with many members expands whole", async () => {
  const rows = await client.rows(
    `with big as (select json_object_agg(n, array[n]) as j from generate_series(1, 20000) n)
     select count(*), sum((value ->> 0)::int) from big, json_each(j)`,
  );
  assert.deepEqual(rows, [["20000", "200010000"]]);
});

test("DuckDB's own types become JSON, and a key is never one of its paths", async () => {
  await client.rows(
    "create table native as from (select {'a': {'b': 1}} as s, timestamp_ns '2020-01-01 10:00:00' as ns, 2::hugeint as h)",
  );
  assert.deepEqual(
    await client.rows("select to_json(native), to_json(s) -> 'a' ->> 'b', to_json(s) ->> '$.a.b' from native"),
    [['{"s":{"a":{"b":1}},"ns":"2020-01-01T10:00:00","h":2}', "1", null]],
  );
});
