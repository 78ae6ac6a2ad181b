"""Inserts as many rows as each line of input says, in one transaction, then prints "done"."""

import sys
from datetime import datetime, timedelta
from decimal import Decimal

import psycopg

START = datetime(2024, 1, 1)

with psycopg.connect() as connection:
    for line in sys.stdin:
        rows = ((n, f"row {n}", Decimal(n) / 4, START + timedelta(seconds=n)) for n in range(int(line)))
        connection.cursor().executemany("INSERT INTO bench_batch VALUES (%s, %s, %s, %s)", rows)
        connection.commit()
        print("done", flush=True)
