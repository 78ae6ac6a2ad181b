import { bind, execute, parse, sync } from "../wire/messages.js";

/** Prepares a query of one integer parameter. Gives a function that runs it `count` times, one after another. */
export async function prepareRepeated(client, text, count) {
  client.send(parse(text, text), sync);
  await client.until();
  return async () => {
    for (let n = 0; n < count; n++) {
      client.send(bind([String(n)], { statement: text }), execute(), sync);
      const messages = await client.until();
      if (messages[1]?.type !== "D") throw new Error(`the query failed: ${messages[0]?.message}`);
    }
  };
}
