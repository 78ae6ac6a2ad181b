// Builders for the syntax trees of pgsql-ast-parser, which prints them. It shares no code with the server's parser.

export const ref = (name, table) => ({ type: "ref", name, ...(table && { table: { name: table } }) });
export const integer = (value) => ({ type: "integer", value });
export const string = (value) => ({ type: "string", value });
export const cast = (operand, name, ...config) => ({
  type: "cast",
  operand,
  to: { name, ...(config.length && { config }) },
});
export const call = (name, ...args) => ({ type: "call", function: { name }, args });
export const binary = (left, op, right) => ({ type: "binary", left, op, right });
export const unary = (op, operand) => ({ type: "unary", op, operand });
export const list = (type, ...expressions) => ({ type, expressions });
export const extract = (name, from) => ({ type: "extract", field: { name }, from });
export const between = (value, lo, hi) => ({ type: "ternary", op: "BETWEEN", value, lo, hi });
export const choose = (when, value, otherwise) => ({ type: "case", whens: [{ when, value }], else: otherwise });
export const subscript = (array, index) => ({ type: "arrayIndex", array, index });
export const table = (name, alias, join) => ({ type: "table", name: { name, alias }, join });
export const select = (columns, rest) => ({ type: "select", columns: columns.map((expr) => ({ expr })), ...rest });
