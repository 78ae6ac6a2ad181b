import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseWorker } from "../../dist/control/placement.js";

const worker = (size, more) => ({ databases: { size }, isStale: false, isLeaving: false, ...more });

const CASES = [
  ["an empty worker comes first", [worker(1), worker(0)], {}, 1],
  ["databases spread over new workers", [worker(1)], {}, "new"],
  ["with no limit they share beyond four", [worker(2), worker(2), worker(1), worker(2)], {}, 2],
  ["at max_workers they share the emptiest", [worker(2), worker(1)], { max_workers: 2 }, 1],
  ["isolated ones never share", Array(9).fill(worker(1)), { process_isolation: true }, "new"],
  ["isolated ones wait at max_workers", [worker(1)], { process_isolation: true, max_workers: 1 }, "wait"],
  ["a worker that is leaving holds its place", [worker(0, { isLeaving: true })], { max_workers: 1 }, "wait"],
  ["an update may go one beyond max_workers", [worker(0, { isStale: true })], { max_workers: 1 }, "new"],
];

for (const [name, workers, options, expected] of CASES) {
  test(name, () => {
    const choice = chooseWorker(workers, { max_workers: 0, process_isolation: false, ...options }, 2);
    assert.equal(choice, workers[expected] ?? expected);
  });
}
