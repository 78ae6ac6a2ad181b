/**
 * The statements of the SQL cases that the server does not answer as PostgreSQL does, and why.
 * An entry that no longer differs fails its test, so this list stays true.
 *
 *     { reason: "…", error: "0A000", statements: { "case-name": ["select …"] } }
 *
 * `error` is the SQLSTATE that the server gives in place of PostgreSQL's answer; without it, the server must answer.
 * White space in a statement does not matter.
 */
export const knownDifferences = [];
