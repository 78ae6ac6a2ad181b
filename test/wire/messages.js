/** Frontend messages, built without the server's codec and without any check, so that they can be wrong too. */

export const int16 = (value) => Buffer.of(value >> 8, value);
export const int32 = (value) => Buffer.of(value >> 24, value >> 16, value >> 8, value);
export const hex = (digits) => Buffer.from(digits, "hex");

const cstring = (text) => Buffer.concat([Buffer.from(text), Buffer.of(0)]);
const list = (items, encode) => Buffer.concat([int16(items.length), ...items.map(encode)]);
const value = (item) =>
  item === null ? int32(-1) : Buffer.concat([int32(Buffer.from(item).length), Buffer.from(item)]);

export function message(type, ...fields) {
  const body = Buffer.concat(fields.map((field) => Buffer.from(field)));
  return Buffer.concat([Buffer.from(type), int32(body.length + 4), body]);
}

export const query = (text) => message("Q", cstring(text));
export const parse = (text, name = "", types = []) => message("P", cstring(name), cstring(text), list(types, int32));

export function bind(values = [], { statement = "", portal = "", formats = [], results = [] } = {}) {
  return message(
    "B",
    cstring(portal),
    cstring(statement),
    list(formats, int16),
    list(values, value),
    list(results, int16),
  );
}

export const execute = (portal = "", limit = 0) => message("E", cstring(portal), int32(limit));
export const describeStatement = (name = "") => message("D", "S", cstring(name));
export const describePortal = (name = "") => message("D", "P", cstring(name));
export const closeStatement = (name) => message("C", "S", cstring(name));
export const closePortal = (name) => message("C", "P", cstring(name));
export const copyData = (data) => message("d", data);
export const copyFail = (reason) => message("f", cstring(reason));
export const copyDone = message("c");
export const flush = message("H");
export const sync = message("S");

/** Parse, Bind, Describe and Execute of the unnamed statement and portal. */
export const run = (text, values = [], options = {}) => [
  parse(text),
  bind(values, options),
  describePortal(),
  execute(),
];
