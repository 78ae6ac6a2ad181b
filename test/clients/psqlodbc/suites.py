import datetime
import decimal
import os
from functools import partial

import pyodbc
from steps import run_steps, run_suite, shared_queries, step

CURSORS = "UseDeclareFetch=1;Fetch=2"
TABLES = [("public", "customers"), ("public", "big_orders"), ("public", "Order"), ("sales", "orders"),
          ("stock", "items"), ("stock", "sites"), ("stock", "totals")]


def connect(options="", autocommit=False):
    settings = "Server={PGHOST};Port={PGPORT};Database={PGDATABASE};Uid={PGUSER};Pwd={PGPASSWORD}".format(**os.environ)
    return pyodbc.connect(f"Driver=PostgreSQL Unicode;{settings};SSLMode=require;{options}", autocommit=autocommit)


def rows(cursor):
    return [tuple(row) for row in cursor.fetchall()]


def queries(options=""):
    cursor = connect(options).cursor()
    for sql in shared_queries():
        step(sql, lambda: [*rows(cursor.execute(sql)), cursor.description])


def catalog():
    cursor = connect(autocommit=True).cursor()
    step("types", lambda: rows(cursor.getTypeInfo()))
    step("schemas", lambda: rows(cursor.tables(catalog="", schema="%", table="")))
    for schema in ("public", "sales", "stock"):
        step("tables", lambda: rows(cursor.tables(schema=schema)))
        step("procedures", lambda: rows(cursor.procedures(schema=schema)))
        step("procedure columns", lambda: rows(cursor.procedureColumns(schema=schema)))
    for schema, table in TABLES:
        step("columns", lambda: [without_oids(row) for row in rows(cursor.columns(table, schema=schema))])
        step("primary key", lambda: rows(cursor.primaryKeys(table, schema=schema)))
        step("exported keys", lambda: rows(cursor.foreignKeys(table=table, schema=schema)))
        step("imported keys", lambda: rows(cursor.foreignKeys(foreignTable=table, foreignSchema=schema)))
        step("indexes", lambda: rows(cursor.statistics(table, schema=schema)))
        step("row identifier", lambda: rows(cursor.rowIdColumns(table, schema=schema)))


def without_oids(row):
    """The driver adds the OIDs of the table and the type, after the standard's 18 columns."""
    return [*row[:18], *("oid" if isinstance(value, int) and 16384 <= value else value for value in row[18:])]


def state_of(action):
    try:
        return f"no error: {action()}"
    except pyodbc.Error as error:
        return error.args[0]


def features(options=""):
    connection = connect(options)
    cursor = connection.cursor()
    values = (1, "ünï", decimal.Decimal("12.50"), 0.25, True, b"\x00\xff", datetime.date(2024, 2, 29),
              datetime.datetime(2024, 2, 29, 1, 2, 3, 456000))

    def parameters():
        cursor.execute("create table kinds (i int primary key, t text, n numeric(6,2), f float8, b bool, y bytea,"
                       " d date, s timestamp)")
        cursor.executemany("insert into kinds values (?, ?, ?, ?, ?, ?, ?, ?)", [values, (2, *[None] * 7)])
        connection.commit()
        return rows(cursor.execute("select * from kinds where i >= ? order by i", 1))

    def error_in_transaction():
        cursor.execute("insert into kinds (i) values (3)")
        state = state_of(lambda: cursor.execute("insert into kinds (i) values (3)"))
        cursor.execute("insert into kinds (i) values (4)")
        connection.commit()
        return [state, rows(cursor.execute("select i from kinds order by i"))]

    def rollback():
        changed = cursor.execute("update kinds set t = ? where i > ?", "changed", 1).rowcount
        connection.rollback()
        return [changed, rows(cursor.execute("select count(t) from kinds"))]

    def two_results():
        first, second = (connection.execute(f"select generate_series({start}, {start + 4})") for start in (1, 11))
        return [(first.fetchone()[0], second.fetchone()[0]) for _ in range(5)]

    def escapes():
        return rows(cursor.execute("""select {fn ucase(email)}, {fn locate('@', email)}, {fn year(joined)},
            {fn truncate(1.26, 1)}, {fn left(email, 2)} from customers where joined > {d '2024-01-01'} order by 1"""))

    run_steps(parameters, error_in_transaction, rollback, two_results, escapes)


run_suite(queries=queries, catalog=catalog, features=features,
          queries_with_cursors=partial(queries, CURSORS), features_with_cursors=partial(features, CURSORS))
