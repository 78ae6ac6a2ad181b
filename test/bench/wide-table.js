/** The table that the result and COPY benchmarks move. */

export const WIDE_COLUMNS =
  "id bigint, quantity int, price numeric(12,2), day date, moment timestamp, label text, hash text";

export const WIDE_QUERY = "SELECT * FROM bench_wide";

/** In SQL that PostgreSQL and DuckDB read alike. */
export function wideRows(count) {
  return `SELECT i::bigint, (i * 7919 % 100000)::int, ((i * 104729 % 10000000) * 0.01)::numeric(12,2),
    date '2020-01-01' + (i % 2000)::int, timestamp '2020-01-01' + i * interval '61.001 seconds',
    'item ' || i % 10000, md5(i::text)
    FROM generate_series(1::bigint, ${count}) AS series(i)`;
}

/** Makes `bench_wide` everywhere, with ids from 1, and gives its row count. */
export function wideTable(bench) {
  return bench.once("wide table", async () => {
    const count = Math.round(2_000_000 * bench.scale);
    const steps = [
      "DROP TABLE IF EXISTS bench_wide",
      `CREATE TABLE bench_wide (${WIDE_COLUMNS})`,
      `INSERT INTO bench_wide ${wideRows(count)}`,
    ];
    await bench.onEach(async (client, endpoint) => {
      for (const sql of steps) await client.rows(sql);
      if (endpoint === bench.postgres) await client.rows("VACUUM (FREEZE, ANALYZE) bench_wide");
      await client.query("CHECKPOINT");
    });
    for (const sql of [...steps, "CHECKPOINT"]) await bench.duckdb.run(sql);
    return count;
  });
}
