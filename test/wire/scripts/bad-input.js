import { bind, hex, int16, int32, message, parse, query, run, sync } from "../messages.js";

export const badInput = {
  "a malformed body is an error and the session goes on": [
    [message("Q", "SELECT 1")],
    [message("Q", "SELECT 1\0extra")],
    [message("P", "\0SELECT 1\0", int16(2), int32(23)), sync],
    [parse("SELECT $1::text"), message("B", "\0\0", int16(0), int16(1), int32(50), "short"), sync],
    [message("B", "\0\0", int16(0), int16(1), int32(-2), int16(0)), sync],
    [message("E", "\0"), sync],
    [message("D", "X\0"), sync],
    [message("C", "X\0"), sync],
    [message("D"), sync],
    "BEGIN",
    [message("E", "\0", int32(0), "x"), sync],
    "ROLLBACK; SELECT 1",
  ],
  "text must be UTF-8": [
    [query(Buffer.concat([Buffer.from("SELECT '"), hex("c328"), Buffer.from("'")]))],
    [parse(hex("eda080")), sync],
    [run("SELECT $1::text", [hex("61ff")]), sync],
    [bind([hex("610062")]), sync],
    [bind([hex("e282")], { formats: [1] }), sync],
    "SELECT 1",
  ],
  "an unknown message type ends the session": [[message("?", "body")]],
  "a password message after login ends the session": [[message("p", "secret\0")]],
};
