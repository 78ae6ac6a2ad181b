/** The functions behind PostgreSQL's operators and binary output, which SQL can call by name. */
import { blobValue } from "@duckdb/node-api";
import { formatBinary, T } from "../../../types/index.js";
import { forEach } from "../entries.js";
import { type FunctionTable, script } from "../table.js";

const COMPARISONS = { eq: "=", ne: "<>", lt: "<", le: "<=", gt: ">", ge: ">=" };
const ARITHMETIC = { pl: "+", mi: "-", mul: "*", div: "/" };
const NUMBERS = [T.int2, T.int4, T.int8, T.float4, T.float8];

function operators(type: string, bySuffix: Readonly<Record<string, string>>, returns: string): FunctionTable {
  return forEach(
    Object.entries(bySuffix),
    ([suffix, operator]): FunctionTable => ({
      [`${type}${suffix}(${type}, ${type}) ${returns}`]: ({ invoke, args }) => invoke(operator, ...args),
    }),
  );
}

export const aliasFunctions: FunctionTable = {
  ...operators("bool", COMPARISONS, "bool"),
  ...operators("text", { eq: "=", ne: "<>" }, "bool"),
  ...forEach(NUMBERS, (type) => {
    const { name } = type.pg;
    return {
      ...operators(name, COMPARISONS, "bool"),
      ...operators(name, ARITHMETIC, name),
      [`${name}send(${name}) bytea`]: script(([value = null], { settings }) =>
        blobValue(formatBinary(value, type, settings)),
      ),
    };
  }),
};
