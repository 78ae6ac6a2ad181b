import { readFileSync } from "node:fs";
import { query } from "./messages.js";

export const RECORDING = new URL("scripts.recorded.json", import.meta.url);
export const USER = "wire";

export const readRecording = () => JSON.parse(readFileSync(RECORDING, "utf8"));

/** Every byte, with those that are not printable ASCII escaped. */
const printable = (bytes) =>
  bytes.toString("latin1").replace(/[^ -~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);

function cells(body) {
  const values = [];
  for (let at = 2; at < body.length; ) {
    const length = body.readInt32BE(at);
    values.push(length < 0 ? "NULL" : `<${printable(body.subarray(at + 4, at + 4 + length))}>`);
    at += 4 + Math.max(length, 0);
  }
  return values.join(" ");
}

const report = ({ severity, code, message, position }) =>
  `${severity} ${code} ${message}${position ? ` at ${position}` : ""}`;

/** A table's OID differs from server to server. */
const column = ({ name, tableID, columnID, dataTypeID, dataTypeSize, dataTypeModifier, format }) =>
  `${name}(${[tableID && "table", columnID, dataTypeID, dataTypeSize, dataTypeModifier, format].join(" ")})`;

const summaries = {
  C: ({ text }) => text,
  D: ({ body }) => cells(body),
  E: report,
  N: report,
  S: ({ parameterName, parameterValue }) => `${parameterName}=${parameterValue}`,
  T: ({ fields }) => fields.map(column).join(" "),
  t: ({ dataTypeIDs }) => dataTypeIDs.join(" "),
};

const summary = (answer) => `${answer.name} ${summaries[answer.type]?.(answer) ?? printable(answer.body)}`.trim();

/**
 * A script is a list of steps. A string is a simple query. An array holds messages that are sent in one write, and then
 * read up to ReadyForQuery, or up to each of the message types in a string at its end.
 */
export async function play(endpoint, script) {
  const client = await endpoint.connect(USER);
  const transcript = [];
  for (const step of script) {
    const messages = typeof step === "string" ? [query(step)] : step.flat();
    const awaited = typeof messages.at(-1) === "string" ? messages.pop() : "Z";
    client.send(...messages);
    const answers = [];
    for (const type of awaited) answers.push(...(await client.until(type)));
    transcript.push(answers.map(summary));
  }
  await client.end();
  return transcript;
}
