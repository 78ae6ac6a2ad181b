import { PgError, SqlState } from "../../errors.js";

type Assignment = readonly [name: string, value: string];

const NOT_SETTINGS = /^(user|database|options|replication|_pq_\..*)$/;

/** The settings of a start-up packet in the order that they apply: those inside `options` give way to the others. */
export function startupSettings(parameters: Readonly<Record<string, string>>): Assignment[] {
  const { options = "", replication = "off" } = parameters;
  if (!/^(off|false|no|0)$/i.test(replication)) {
    throw new PgError(SqlState.featureNotSupported, "replication connections are not supported");
  }
  return [...parseOptions(options), ...Object.entries(parameters).filter(([name]) => !NOT_SETTINGS.test(name))];
}

/** `-c name=value`, `-cname=value` and `--name=value`, separated by blanks that a backslash can escape. */
function parseOptions(options: string): Assignment[] {
  const words = (options.match(/(?:\\.|[^\s\\])+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, "$1"));
  const assignments: Assignment[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const flag = word.slice(0, 2);
    const argument = word.slice(2) || words.shift();
    if ((flag !== "-c" && flag !== "--") || argument === undefined) {
      throw new PgError(SqlState.syntaxError, `invalid command-line argument for server process: ${word}`);
    }
    const equals = argument.indexOf("=");
    if (equals < 0) {
      throw new PgError(SqlState.syntaxError, `${flag === "-c" ? "-c " : "--"}${argument} requires a value`);
    }
    assignments.push([argument.slice(0, equals).replaceAll("-", "_"), argument.slice(equals + 1)]);
  }
  return assignments;
}
