/** The entry point of the thread that parses and compiles long statements. */

import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Node } from "@pgsql/types";
import { loadModule } from "libpg-query";
import { split } from "../parse/split.js";
import { parsePiece, parseStored } from "../parse/statements.js";
import type { Plan } from "../plan.js";
import { hasPlan, planStatement } from "../planner.js";
import type { Schema } from "../schema.js";
import { tagOf } from "../tree/nodes.js";
import { attempt, type Job, type Outline, type Question, toFailure, unpack } from "./messages.js";

const { port, signal }: { port: MessagePort; signal: Int32Array } = workerData;

/** The last long statement outlined. It is usually the next one compiled. */
let recent: { text: string; node: Node } | undefined;

/** The resolver is synchronous, so this thread waits for the answer. */
function ask<Answer>(method: Question["method"], ...args: unknown[]): Answer {
  Atomics.store(signal, 0, 0);
  port.postMessage({ method, args } satisfies Question);
  Atomics.wait(signal, 0, 0);
  return unpack(receiveMessageOnPort(port)?.message);
}

function remoteSchema(): Schema {
  const known = new Map<string, unknown>();
  const once = <Answer>(method: Question["method"], ...args: unknown[]): Answer => {
    const key = JSON.stringify([method, args]);
    if (!known.has(key)) known.set(key, ask(method, ...args));
    return known.get(key) as Answer;
  };
  return {
    version: "",
    relation: (...args) => once("relation", ...args),
    engineRelation: (...args) => once("engineRelation", ...args),
    type: (...args) => once("type", ...args),
    typeByOid: (...args) => once("typeByOid", ...args),
    hasBuiltinFunction: (...args) => once("hasBuiltinFunction", ...args),
    routines: (...args) => once("routines", ...args),
  };
}

function outline(message: string): Outline[] {
  const outlines: Outline[] = [];
  for (const piece of split(message)) {
    const { text, start, offset } = piece;
    const statement = parsePiece(piece);
    const place = { start, end: start + text.length, offset };
    if (statement.tier === "duckdb") {
      outlines.push({ ...place, syntaxError: toFailure(statement.syntaxError) });
    } else {
      if (text.length > message.length / 2) recent = statement;
      outlines.push({ ...place, tag: tagOf(statement.node), isQuery: hasPlan(statement.node) });
    }
  }
  return outlines;
}

function compile({ text, parameterTypes, environment }: Extract<Job, { kind: "compile" }>): Promise<Plan> {
  const node = recent?.text === text ? recent.node : parseStored(text);
  recent = undefined;
  return planStatement({ node, text }, parameterTypes, {
    ...environment,
    schema: remoteSchema(),
    describe: async (sql) => ask("describe", sql),
  });
}

await loadModule();
parentPort?.on("message", async (job: Job) => {
  parentPort?.postMessage(await attempt(() => (job.kind === "outline" ? outline(job.message) : compile(job))));
});
