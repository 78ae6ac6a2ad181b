import { type CatalogContext, liveRelations, type Row } from "../live.js";
import { databaseOid, roleOid, rolesOf } from "../roles.js";
import { BOOTSTRAP_ROLE, DEFAULT_TABLESPACE, UTF8_ENCODING } from "../system/oids.js";
import { fromServer, type RowSources } from "./source.js";

export const serverSources: RowSources = {
  ...Object.fromEntries(liveRelations.map((name) => [name, fromServer(({ live }) => live.rows(name))])),
  pg_stat_activity: fromServer(({ live }) =>
    live.rows("pg_stat_activity").map((row) => ({
      ...row,
      datid: databaseOid(String(row.datname)),
      usesysid: roleOid(String(row.usename)),
    })),
  ),
  pg_locks: fromServer(({ live, environment }) =>
    live.rows("pg_locks").map((row) => ({ ...row, database: databaseOid(environment.database) })),
  ),
  pg_authid: fromServer(roleRows, { rolinherit: true, rolconnlimit: -1 }),
  pg_database: fromServer(databaseRows, {
    encoding: UTF8_ENCODING,
    datlocprovider: "c",
    datistemplate: false,
    datallowconn: true,
    datconnlimit: -1,
    datfrozenxid: 0,
    datminmxid: 0,
    dattablespace: DEFAULT_TABLESPACE,
    datcollate: "C",
    datctype: "C",
  }),
};

/** No password or verifier is ever among the values. */
function roleRows(context: CatalogContext): Row[] {
  return rolesOf(context).map(({ oid, name, superuser, canLogin }) => {
    const bootstrap = superuser && oid === BOOTSTRAP_ROLE.oid;
    return {
      oid,
      rolname: name,
      rolsuper: superuser,
      rolcanlogin: canLogin,
      rolcreaterole: bootstrap,
      rolcreatedb: bootstrap,
      rolreplication: bootstrap,
      rolbypassrls: bootstrap,
    };
  });
}

function databaseRows({ live, environment }: CatalogContext): Row[] {
  return live.databases().map((datname) => ({ oid: databaseOid(datname), datname, datdba: roleOid(environment.user) }));
}
