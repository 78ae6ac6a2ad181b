import { compareSuites, connectionEnvironment, psql, sharedQueries } from "../compare.js";

/**
 * Imports the server's schemas into a new database on PostgreSQL, and runs the script there.
 * The certificate options keep libpq out of a home folder that PostgreSQL's user may not read.
 */
function imported(script) {
  return async (env, _, { postgres }) => {
    const admin = connectionEnvironment(postgres, "postgres");
    const local = `${env.PGUSER}_${env.PGPORT}`;
    const setup = `create database ${local};
      \\connect ${local}
      create extension postgres_fdw;
      create server remote foreign data wrapper postgres_fdw
        options (host '${env.PGHOST}', port '${env.PGPORT}', dbname '${env.PGDATABASE}', sslmode 'require',
          sslcert 'none.crt', sslrootcert 'none.crt');
      create user mapping for postgres server remote options (user '${env.PGUSER}', password '${env.PGPASSWORD}');
      create type mood as enum ('sad', 'ok', 'happy');
      create schema sales;
      import foreign schema public from server remote into public;
      import foreign schema sales from server remote into sales;`;
    const errors = (await psql(setup, admin)).match(/^(psql:.*)?ERROR.*/gm) ?? [];
    return errors.map((error) => `FAILED ${error}\n`).join("") + (await psql(script, { ...admin, PGDATABASE: local }));
  };
}

compareSuites({
  queries: imported(`${sharedQueries().join(";\n")};`),
  catalog: imported(`
    create schema stock;
    create type stock.grade as enum ('b', 'a');
    import foreign schema stock from server remote into stock;
    \\d customers
    \\d sales.orders
    \\d stock.*
    select * from stock.items order by id;`),
  features: imported(`
    select id from customers where email like 'a%' or id = any ('{2,3}') order by name desc nulls last limit 2;
    select c.email, sum(o.total) from customers c join sales.orders o on o.customer_id = c.id group by 1 order by 1;
    select n, (select total from sales.orders where id = n) from generate_series(1, 4) n;
    begin;
    insert into sales.orders (id, customer_id, total) select n, 1, n from generate_series(10, 259) n;
    savepoint half;
    delete from sales.orders where id > 100;
    rollback to half;
    update sales.orders set total = total + 1 where id = 10 returning total;
    commit;
    select count(*), sum(total) from (select * from sales.orders offset 0) o;
    analyze sales.orders;
    select reltuples from pg_class where relname = 'orders';
    alter server remote options (add use_remote_estimate 'true');
    select count(*) from sales.orders where total > 200;`),
});
