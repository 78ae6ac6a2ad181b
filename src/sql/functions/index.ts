import { aggregates } from "./aggregates/index.js";
import { arrays } from "./arrays/index.js";
import { catalog } from "./catalog/index.js";
import { comparison } from "./comparison.js";
import { conversions } from "./conversions.js";
import { json } from "./json/index.js";
import { network } from "./network/index.js";
import { numbers } from "./numbers/index.js";
import { ranges } from "./ranges.js";
import { Registry } from "./registry.js";
import { rowLocations } from "./row-locations.js";
import { sequenceLibrary } from "./sequences.js";
import { sessionLibrary } from "./session.js";
import { text } from "./text/index.js";
import { time } from "./time/index.js";
import { typeOf } from "./typeof.js";

/** Their scripts reach into the calling session. */
const PERSONAL = [sequenceLibrary, sessionLibrary];

export const registry = new Registry([
  comparison,
  conversions,
  typeOf,
  rowLocations,
  numbers,
  text,
  aggregates,
  time,
  json,
  arrays,
  network,
  ranges,
  catalog,
  ...PERSONAL,
]);

const personalNames = new Set(new Registry(PERSONAL).scripts.map(({ name }) => name));

export const scriptFunctions = registry.scripts.map((script) => ({
  ...script,
  impersonal: !script.volatile && !personalNames.has(script.name),
}));
