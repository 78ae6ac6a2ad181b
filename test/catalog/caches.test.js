// What the catalog carries from one version of the schema to the next, and what it lets go of.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { regathering, regrouping } from "../../dist/catalog/groups.js";
import { grouped } from "../../dist/grouped.js";
import { collect } from "../../dist/heap.js";
import { openSession } from "./both-ways.js";

const session = await openSession();
after(() => session.close());

/** Lists of distinct numbers, each made from the one before by a splice. */
const histories = fc.array(fc.tuple(fc.nat(12), fc.nat(3), fc.nat(5)), { maxLength: 20 }).map((splices) => {
  let [list, last] = [[], 0];
  return splices.map(([start, gone, come]) => {
    list = list.toSpliced(start, gone, ...Array.from({ length: come }, () => ++last));
    return list;
  });
});

test("groups and rows that are made from the last ones equal those made anew", () => {
  const keysOf = (item) => [item % 3, item % 5, item].slice(item % 4);
  const property = fc.property(histories, (lists) => {
    const [regroup, regather] = [regrouping(keysOf), regathering()];
    for (const [turn, list] of lists.entries()) {
      const [groups, fresh, fact] = [regroup(list), grouped(list, keysOf), turn >> 2];
      const keys = [...new Set(lists.flat().flatMap(keysOf))];
      const contents = (each) => [each.size, keys.map((key) => each.get(key))];
      assert.deepEqual(contents(groups), contents(fresh));
      const valuesOf = (item) => keysOf(item + fact);
      assert.deepEqual(regather(list, [fact], valuesOf), list.flatMap(valuesOf));
    }
  });
  fc.assert(property, { seed: 1 });
});

test("the plan of a catalog query outlives DDL, unless a name in it has another meaning", async () => {
  const text = "SELECT amname, 'named'::regclass::oid FROM pg_am";
  const survives = async (change) => {
    const plan = await session.compile(text);
    await session.run(change);
    return plan === (await session.compile(text));
  };
  await session.run("CREATE TABLE named ()");
  assert.equal(await survives("ALTER TABLE named ADD a int"), true);
  assert.equal(await survives("DROP TABLE named; CREATE TABLE named ()"), false);
  assert.equal(await survives("CREATE TEMP TABLE pg_am (amname text)"), false);
  await session.run("DROP TABLE pg_am, named");
  await assert.rejects(session.compile(text), { code: "42P01" });
});

test("neither an idle session nor a plan keeps the versions of the schema that have passed", async () => {
  await (await session.another()).run("SELECT 1 FROM pg_class");
  await session.run("CREATE TABLE passing (a int)");
  await session.run("SELECT * FROM passing; SELECT attname FROM pg_attribute WHERE attrelid = 'passing'::regclass");
  const passed = new WeakRef(session.snapshot());
  await session.run("DROP TABLE passing");
  await session.run("SELECT 1");
  await setImmediate();
  collect();
  assert.equal(passed.deref(), undefined);
});
