import { T } from "../../../../types/index.js";
import type { Expr } from "../../../expr.js";
import { pureScript } from "../../compose.js";
import { alike, byScript } from "../../entries.js";
import { type Call, type FunctionTable, script } from "../../table.js";
import { formatNumeric, parseNumeric } from "../exact.js";
import { numericLiteral, numericText } from "../shape.js";
import { parsePicture } from "./picture.js";
import { readNumber } from "./read.js";
import { writeFloat, writeNumeric } from "./write.js";

const toNumberScript = pureScript("duckgres_to_number", [T.text, T.text], T.text, ([text, picture]) =>
  picture === "" ? null : formatNumeric(readNumber(String(text), parsePicture(String(picture)))),
);

export const pictureScripts = [
  toNumberScript,
  pureScript("duckgres_numeric_to_char", [T.text, T.text], T.text, ([value, picture]) =>
    writeNumeric(parseNumeric(String(value)), parsePicture(String(picture))),
  ),
];

function toNumber(call: Call): Expr {
  const text = byScript(toNumberScript)(call);
  return typeof text.constant === "string" ? numericLiteral(parseNumeric(text.constant)) : call.cast(text, T.numeric);
}

export const pictureFunctions: FunctionTable = {
  ...alike(
    ["int4", "int8", "numeric"].map((type) => `to_char(${type}, text) text`),
    (call) => `duckgres_numeric_to_char(${numericText(call.arg(0))}, ${call.arg(1).sql})`,
  ),
  "to_char(float4, text) text": script(([value, picture]) =>
    writeFloat(Number(value), 6, parsePicture(String(picture))),
  ),
  "to_char(float8, text) text": script(([value, picture]) =>
    writeFloat(Number(value), 15, parsePicture(String(picture))),
  ),
  "to_number(text, text) numeric": toNumber,
};
