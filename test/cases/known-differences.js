/**
 * The statements of the SQL cases that the server does not answer as PostgreSQL does, and why.
 * An entry that no longer differs fails its test, so this list stays true.
 *
 *     { reason: "…", error: "0A000", statements: { "case-name": ["select …"] } }
 *
 * `error` is the SQLSTATE that the server gives in place of PostgreSQL's answer; without it, the server must answer.
 * White space in a statement does not matter.
 */
export const knownDifferences = [
  {
    reason: "A numeric column has one scale for all its rows, so the same value may print with other trailing zeros.",
    statements: {
      queries: [
        "select * from (select id, name from customers) a full join (select id::bigint, total from sales.orders where id>1 union select 9, 1) b using (id) order by id",
        "with recursive t(n) as (select 1.0 union all select n * 1.5 from t where n < 3) select * from t",
      ],
    },
  },
  {
    reason: "A table's whole row is sent as `record`, not as the table's own type.",
    statements: { queries: ["select c from customers c where id = 2"] },
  },
];
