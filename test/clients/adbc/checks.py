"""Arrow Flight SQL through the ADBC driver. Prints, for each check, null or why it failed."""

import base64
import json
import sys
import threading
import traceback
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import adbc_driver_flightsql.dbapi as flight
import pyarrow as pa

TLS = {"adbc.flight.sql.client_option.tls_skip_verify": "true"}


def connect(user="postgres", password="postgres", autocommit=True):
    return flight.connect(sys.argv[1], db_kwargs={**TLS, "username": user, "password": password}, autocommit=autocommit)


def table(connection, sql, parameters=None):
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        result = cursor.fetch_arrow_table()
        result.validate(full=True)
        return result


def rows(connection, sql, parameters=None):
    return [tuple(row.values()) for row in table(connection, sql, parameters).to_pylist()]


def equal(actual, expected):
    assert actual == expected, f"{actual!r} is not {expected!r}"


def fails(sqlstate, work):
    try:
        work()
    except (flight.Error, pa.ArrowException, OSError) as error:
        assert f"{sqlstate}: " in str(error), error
    else:
        raise AssertionError(f"no error {sqlstate}")


def check_types(connection):
    expected = {
        "true": (pa.bool_(), True),
        "-7::int2": (pa.int16(), -7),
        "9007199254740993": (pa.int64(), 9007199254740993),
        "1.5::real": (pa.float32(), 1.5),
        "(-12.3)::numeric(4,1)": (pa.decimal128(4, 1), Decimal("-12.3")),
        "(-12.34)::numeric(30,2)": (pa.decimal128(30, 2), Decimal("-12.34")),
        "repeat('é', 20)": (pa.string(), "é" * 20),
        "'\\x00ff'::bytea": (pa.binary(), b"\0\xff"),
        "date '2024-02-29'": (pa.date32(), date(2024, 2, 29)),
        "time '01:02:03.5'": (pa.time64("us"), time(1, 2, 3, 500000)),
        "timestamptz '2024-02-29 12:00+01'": (pa.timestamp("us", "UTC"), datetime(2024, 2, 29, 11, tzinfo=timezone.utc)),
        "interval '1 mon 2 days 3 us'": (pa.month_day_nano_interval(), pa.MonthDayNano([1, 2, 3000])),
        "'{\"a\": 1}'::jsonb": (pa.string(), '{"a": 1}'),
        "ARRAY[[1, NULL], [3, 4]]": (pa.list_(pa.list_(pa.int32())), [[1, None], [3, 4]]),
        "NULL::int": (pa.int32(), None),
    }
    result = table(connection, "SELECT " + ", ".join(expected))
    equal([(column.type, column[0].as_py()) for column in result.columns], list(expected.values()))


def check_duckdb_types(connection):
    sql = "FROM range(3) t(i) SELECT {a: i, b: [i::text]} AS s, MAP {i: 'x'} AS m, i::UTINYINT AS u, [i, 7]::INT[2] AS f WHERE i <> 1"
    equal(rows(connection, sql), [({"a": i, "b": [str(i)]}, [(i, "x")], i, [i, 7]) for i in (0, 2)])
    with connection.cursor() as cursor:
        cursor.execute("FROM test_all_types() SELECT * EXCLUDE (interval)")
        equal(cursor.fetch_arrow_table().num_rows, 3)


def check_large_results(connection):
    result = table(connection, "SELECT i, md5(i::text), nullif(i % 3, 0) AS n FROM generate_series(1, 300000) i")
    equal((result["i"].to_pylist(), result["n"].null_count), (list(range(1, 300001)), 100000))
    equal(table(connection, "SELECT repeat('x', 100000) || i FROM generate_series(1, 300) i").num_rows, 300)
    equal(table(connection, "SELECT 1 AS a WHERE false").schema.names, ["a"])


def check_errors(connection):
    fails("42P01", lambda: table(connection, "SELECT * FROM missing"))
    fails("22012", lambda: table(connection, "SELECT 1 / (900000 - i) FROM generate_series(1, 1000000) i"))
    fails("0A000", lambda: table(connection, "COPY (SELECT 1) TO STDOUT"))
    equal(rows(connection, "SELECT 1"), [(1,)])


def check_parameters(connection):
    moment = datetime(2024, 2, 29, 1, 2, 3, 4)
    values = (2**62, -1.5, "it's", b"\0", True, Decimal("-1.50"), moment.date(), moment, moment.time(), [1, None])
    placeholders = ", ".join(f"${index + 1} AS c{index}" for index in range(len(values)))
    equal(rows(connection, f"SELECT {placeholders}", values), [values])
    equal(rows(connection, "SELECT substr($1, $2), $3 + date '2024-02-29' AS day", ("abc", 2, timedelta(days=1))), [("bc", datetime(2024, 3, 1))])
    equal(rows(connection, "SELECT ? + 1", (41,)), [(42,)])


def check_updates(connection):
    with connection.cursor() as cursor:
        cursor.executescript("CREATE TABLE notes (id int PRIMARY KEY, body text); INSERT INTO notes VALUES (0, 'first')")
        cursor.executemany("INSERT INTO notes VALUES ($1, $2)", [(1, "a"), (2, None)])
        equal(cursor.rowcount, 2)
        fails("23505", lambda: cursor.executemany("INSERT INTO notes VALUES ($1, $2)", [(3, "c"), (1, "again")]))
        cursor.execute("DELETE FROM notes WHERE id = 0")
    equal(rows(connection, "SELECT * FROM notes ORDER BY id"), [(1, "a"), (2, None)])


def check_transactions(other):
    table(other, "CREATE TABLE ledger (n int)")
    with connect(autocommit=False) as connection, connection.cursor() as cursor:
        cursor.execute("INSERT INTO ledger VALUES ($1)", (1,))
        equal(rows(other, "SELECT * FROM ledger"), [])
        connection.commit()
        cursor.execute("INSERT INTO ledger VALUES ($1)", (2,))
        connection.rollback()
        cursor.execute("INSERT INTO ledger VALUES ($1)", (3,))
        fails("22012", lambda: cursor.execute("SELECT 1 / 0"))
        fails("25P02", connection.commit)
    equal(rows(other, "SELECT * FROM ledger"), [(1,)])


def check_unread_results(_):
    many = "SELECT i, md5(i::text) FROM generate_series(1, 400000) i"
    with connect(autocommit=False) as connection:
        table(connection, "CREATE TEMP TABLE kept AS SELECT 1 AS n")
        with connection.cursor() as first:
            first.execute(many)
            equal(rows(connection, "SELECT * FROM kept"), [(1,)])
            equal(first.fetch_arrow_table().num_rows, 400000)
        with connection.cursor() as abandoned:
            abandoned.execute(many.replace("400000", "400000000"))
            abandoned.fetchone()
        equal(rows(connection, "SELECT * FROM kept"), [(1,)])


def check_cancel(connection):
    with connection.cursor() as cursor:
        threading.Timer(1, cursor.adbc_cancel).start()
        try:
            cursor.execute("SELECT pg_sleep(600)")
        except flight.Error:
            equal(rows(connection, "SELECT 1"), [(1,)])
        else:
            raise AssertionError("the query was not cancelled")


def check_ingestion(connection):
    data = pa.table({
        "id": [1, None],
        'a "name"': pa.array(['x,"y"\n', ""]).dictionary_encode(),
        "at": pa.array([1, None], pa.timestamp("ms", "UTC")),
        "tags": [["a b", None], None],
    })
    with connection.cursor() as cursor:
        equal(cursor.adbc_ingest("loaded", data), 2)
        fails("42P07", lambda: cursor.adbc_ingest("loaded", data))
        cursor.adbc_ingest("loaded", data, mode="append")
        equal(table(connection, "SELECT * FROM loaded").to_pylist(), data.to_pylist() * 2)
        equal(cursor.adbc_ingest("loaded", pa.table({"n": range(200000)}), mode="replace"), 200000)


def check_metadata(connection):
    table(connection, "CREATE TABLE shapes (id int NOT NULL, label varchar(5))")
    equal(connection.adbc_get_info()["vendor_name"], "duckgres")
    assert "BASE TABLE" in connection.adbc_get_table_types()
    equal(connection.adbc_get_table_schema("shapes").types, [pa.int32(), pa.string()])
    [catalog] = connection.adbc_get_objects(table_name_filter="sha_es").read_all().to_pylist()
    [found] = [each for schema in catalog["catalog_db_schemas"] for each in schema["db_schema_tables"]]
    equal((catalog["catalog_name"], [column["column_name"] for column in found["table_columns"]]), ("postgres", ["id", "label"]))
    with connection.cursor() as cursor:
        equal(cursor.adbc_execute_schema("SELECT label FROM shapes").names, ["label"])
        equal(cursor.adbc_prepare("SELECT * FROM shapes WHERE id = $1").types, [pa.int32()])


def check_logins(_):
    fails("28P01", lambda: connect(password="wrong"))
    basic = "Basic " + base64.b64encode(b"reader:secret").decode()
    with flight.connect(sys.argv[1], db_kwargs={**TLS, "adbc.flight.sql.authorization_header": basic}, autocommit=True) as reader:
        equal(rows(reader, "SELECT current_user"), [("reader",)])
        fails("42501", lambda: table(reader, "CREATE TABLE refused (n int)"))
        fails("42501", lambda: table(reader, f"SELECT * FROM read_text('{__file__}')"))


def outcome(check):
    try:
        with connect() as connection:
            check(connection)
    except Exception:
        return traceback.format_exc()


checks = {name.removeprefix("check_").replace("_", " "): check for name, check in list(globals().items()) if name.startswith("check_")}
print(json.dumps({name: outcome(check) for name, check in checks.items()}))
