"""Reads a query's result as Arrow with an ADBC driver, once for each line of input, and prints the count of rows."""

import sys

import adbc_driver_flightsql.dbapi as flight
import adbc_driver_postgresql.dbapi as postgres

url, query = sys.argv[1:]
FLIGHT_OPTIONS = {
    "adbc.flight.sql.client_option.tls_skip_verify": "true",
    "username": "postgres",
    "password": "postgres",
}

with (
    flight.connect(url, db_kwargs=FLIGHT_OPTIONS, autocommit=True)
    if url.startswith("grpc")
    else postgres.connect(url, autocommit=True)
) as connection:
    for _ in sys.stdin:
        with connection.cursor() as cursor:
            cursor.execute(query)
            print(sum(batch.num_rows for batch in cursor.fetch_record_batch()), flush=True)
