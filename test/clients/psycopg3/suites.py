import datetime
import decimal
import uuid

import psycopg
from psycopg.types.enum import EnumInfo
from psycopg.types.json import Jsonb
from steps import run_steps, run_suite, shared_queries, step

connection = psycopg.connect("", autocommit=True)


def query(sql, values=None, **options):
    return connection.execute(sql, values, **options).fetchall()


def queries():
    for sql in shared_queries():
        step(f"text {sql}", lambda: query(sql))
        step(f"binary {sql}", lambda: query(sql, binary=True, prepare=True))


def parameters():
    values = [1, 70000, 2**40, 10**25, decimal.Decimal("-0.010"), 1.5, True, "text", b"\x00", uuid.UUID(int=7), [1, None],
              datetime.date(2024, 2, 29), datetime.time(1, 2), datetime.timedelta(hours=-3), Jsonb({"a": [1]}),
              datetime.datetime(2024, 1, 1, tzinfo=datetime.timezone.utc)]
    return [query(f"select %{form}", [value]) for value in values for form in "tb"]


def prepared_across_ddl():
    connection.execute("create table log (id int primary key, note text)")
    counts = []
    for number in range(8):
        connection.execute("insert into log values (%s, %s)", [number, f"note {number}"])
        counts.append(query("select count(*) from log where id >= %s", [0]))
    connection.execute("alter table log add column extra int")
    return [counts, query("select count(*) from log where id >= %s", [0])]


def nested_transactions():
    with connection.transaction():
        connection.execute("insert into log values (20)")
        try:
            with connection.transaction():
                connection.execute("insert into log values (21)")
                connection.execute("insert into log values (20)")
        except psycopg.errors.UniqueViolation:
            connection.execute("insert into log values (22)")
    return query("select id from log where id >= 20 order by id")


def pipeline():
    try:
        with connection.pipeline():
            connection.cursor().executemany("insert into log values (%s)", [[30], [31], [30], [32]])
    except psycopg.Error as error:
        return [error.sqlstate, query("select count(*) from log where id >= 30")]


def server_cursor():
    with connection.cursor("held", withhold=True, binary=True) as cursor:
        cursor.execute("select id, note from log where id < %s order by id", [5])
        return [cursor.fetchmany(2), query("select name, is_holdable from pg_cursors where name <> ''"), list(cursor)]


def copy():
    with connection.cursor().copy("copy log (id, note) from stdin (format binary)") as sink:
        sink.set_types(["int4", "text"])
        sink.write_row([40, "line\nbreak"])
    with connection.cursor().copy("copy (select id, note from log where id = 40) to stdout") as source:
        return list(source.rows())


def type_information():
    return [EnumInfo.fetch(connection, "mood").labels, psycopg.types.TypeInfo.fetch(connection, "numeric").array_oid]


def notices():
    seen = []
    connection.add_notice_handler(lambda notice: seen.append((notice.severity, notice.message_primary)))
    connection.execute("drop table if exists missing")
    connection.execute("commit")
    return seen


run_suite(queries=queries, features=lambda: run_steps(
    parameters, prepared_across_ddl, nested_transactions, pipeline, server_cursor, copy, type_information, notices))
