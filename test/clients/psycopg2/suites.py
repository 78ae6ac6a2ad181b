import datetime
import decimal
import io
import threading

import psycopg2
from psycopg2 import extras
from steps import run_steps, run_suite, shared_queries, step

connection = psycopg2.connect("")
cursor = connection.cursor()


def query(sql, values=None):
    cursor.execute(sql, values)
    return [tuple(bytes(v) if isinstance(v, memoryview) else v for v in row) for row in cursor]


def state_of(action):
    try:
        return f"no error: {action()}"
    except psycopg2.Error as error:
        connection.rollback()
        return (error.pgcode, error.diag.message_primary, error.diag.constraint_name)


def queries():
    connection.autocommit = True
    for sql in shared_queries():
        step(sql, lambda: [*query(sql), [(c.name, c.internal_size, c.precision, c.scale) for c in cursor.description]])


def inlined_values():
    values = ["it's \\ here", decimal.Decimal("1.50"), float("inf"), b"\x00\xff", [1, 2], ["a", None], [],
              datetime.timedelta(days=1, seconds=5), datetime.datetime(2024, 1, 1, tzinfo=datetime.timezone.utc)]
    return [query("select " + ", ".join(["%s"] * len(values)), values),
            query("select id from customers where id in %s and profile @> %s", [(1, 2), extras.Json({"plan": "pro"})])]


def many_rows():
    cursor.execute("create table log (id serial primary key, note text)")
    ids = extras.execute_values(cursor, "insert into log (note) values %s returning id", [("a",), ("b",)], fetch=True)
    extras.execute_batch(cursor, "update log set note = note || %s where id = %s", [("x", 1), ("y", 2)])
    connection.commit()
    return [ids, query("select * from log order by id")]


def named_cursor():
    with connection.cursor("pages", scrollable=True) as pages:
        pages.execute("select n from generate_series(1, %s) n", [50])
        first = pages.fetchmany(2)
        pages.scroll(40)
        later = pages.fetchone()
        pages.scroll(0, "absolute")
        return [first, later, len(pages.fetchall())]


def copy():
    cursor.copy_from(io.StringIO("tab\\there\n\\N\n"), "log", columns=["note"])
    out = io.StringIO()
    cursor.copy_expert("copy (select * from log order by id) to stdout with csv header", out)
    return out.getvalue()


def errors():
    return [state_of(lambda: query(sql)) for sql in [
        "insert into customers (email) values ('a@example.com')", "insert into customers (email) values (null)",
        "update sales.orders set total = -1", "update sales.orders set customer_id = 99", "select nope from customers",
        "select * from nope", "select 'x'::int"]]


def read_only_session():
    connection.set_session(isolation_level="SERIALIZABLE", readonly=True)
    seen = [query("show transaction_isolation"), state_of(lambda: query("delete from log"))]
    connection.set_session(isolation_level="DEFAULT", readonly="DEFAULT")
    return seen


def cancel():
    threading.Timer(1, connection.cancel).start()
    return state_of(lambda: query("select pg_sleep(60)"))


run_suite(queries=queries,
          features=lambda: run_steps(inlined_values, many_rows, named_cursor, copy, errors, read_only_session, cancel))
