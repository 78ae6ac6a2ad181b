import asyncio
import datetime
import decimal
import io

import asyncpg
from steps import run_suite, shared_queries, step

wait = asyncio.new_event_loop().run_until_complete
connection = wait(asyncpg.connect())


def queries():
    for sql in shared_queries():
        step(sql, lambda: wait(connection.fetch(sql)))


async def inferred_parameters():
    statement = await connection.prepare("""
        select o.id, $1 + o.customer_id from sales.orders o join customers c on c.id = o.customer_id
        where o.total > $2 and c.joined <= $3 and c.feeling = any ($4) and c.email like $5 order by 1 limit $6""")
    values = [10, decimal.Decimal("20"), datetime.date(2025, 1, 1), ["happy", "ok"], "a%", 5]
    return [[type.name for type in statement.get_parameters()], await statement.fetch(*values)]


async def single_row():
    return [await connection.fetchrow("select generate_series(1, 10000)"), await connection.fetchval("select 2")]


async def cursor():
    async with connection.transaction():
        numbers = await connection.cursor("select generate_series(1, $1::int)", 100)
        return [await numbers.fetch(2), await numbers.forward(90), await numbers.fetch(20)]


async def nested_transactions():
    await connection.execute("create table log (id int primary key, at timestamptz, sizes int[])")
    async with connection.transaction():
        await connection.executemany("insert into log (id) values ($1)", [[1], [2]])
        try:
            async with connection.transaction():
                await connection.execute("insert into log (id) values ($1), ($2)", 3, 1)
        except asyncpg.UniqueViolationError as error:
            detail = error.detail
    return [detail, await connection.fetch("select id from log order by id")]


async def copy():
    moment = datetime.datetime(2024, 1, 1, tzinfo=datetime.timezone.utc)
    tag = await connection.copy_records_to_table("log", records=[(10, moment, [1, None]), (11, None, [])])
    out = io.BytesIO()
    await connection.copy_from_query("select * from log where id >= $1 order by id", 10, output=out, format="csv")
    return [tag, out.getvalue()]


async def pool_reset():
    async with asyncpg.create_pool(min_size=1, max_size=1) as pool:
        await pool.execute("set search_path = sales; select pg_advisory_lock(1)")
        return [await pool.fetchval("show search_path"), await connection.fetchval("select pg_try_advisory_lock(1)")]


async def timeout():
    try:
        await connection.execute("select pg_sleep(60)", timeout=0.5)
    except asyncio.TimeoutError:
        return await connection.fetchval("select 'still usable'")


def features():
    for action in (inferred_parameters, single_row, cursor, nested_transactions, copy, pool_reset, timeout):
        step(action.__name__, lambda: wait(action()))


run_suite(queries=queries, features=features)
