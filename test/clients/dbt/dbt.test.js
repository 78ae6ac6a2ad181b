import { compareSuites, psql } from "../compare.js";
import { dbtProject } from "./project.js";

const CHANGES = `update customers set name = 'Anne' where id = 1;
update sales.orders set total = 101 where id = 3;
insert into sales.orders (id, customer_id, total, placed_at) values (4, 3, 5, '2024-05-01 00:00+00');`;

const RESULTS = `\\dt marts.*
\\dv marts.*
\\dm marts.*
select * from marts.customer_totals order by customer_id;
select * from marts.order_log order by id;
select * from marts.order_merges order by id;
select * from marts.monthly_totals order by month;
select id, name, dbt_valid_to is null as is_current from marts.customer_history order by 1, 3;
select count(*) from pg_indexes where tablename = 'customer_totals';`;

compareSuites({
  async features(env) {
    const dbt = await dbtProject(env);
    const lines = [...(await dbt.run("build")), await psql(CHANGES, env), ...(await dbt.run("build"))];
    await dbt.run("docs", "generate");
    const { nodes, sources } = dbt.artifact("catalog.json");
    const documented = Object.values({ ...nodes, ...sources }).map((node) => JSON.stringify(node));
    return [...lines, ...documented.sort(), await psql(RESULTS, env)].join("\n");
  },
});
