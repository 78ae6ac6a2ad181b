import datetime
import decimal

import sqlalchemy as sa
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql
from steps import run_steps, run_suite, shared_queries, step

engine = sa.create_engine("postgresql+psycopg2://", future=True)

SCHEMA_CALLS = ["get_table_names", "get_view_names", "get_materialized_view_names", "get_sequence_names", "get_enums"]
TABLE_CALLS = ["get_columns", "get_pk_constraint", "get_foreign_keys", "get_indexes", "get_unique_constraints",
               "get_check_constraints", "get_table_comment"]


def queries():
    with engine.connect() as connection:
        for sql in shared_queries():
            step(sql, lambda: [tuple(bytes(v) if isinstance(v, memoryview) else v for v in row)
                               for row in connection.exec_driver_sql(sql)])


def catalog():
    inspector = sa.inspect(engine)
    step("schemas", inspector.get_schema_names)
    step("exists", lambda: [inspector.has_table("customers"), inspector.has_table("orders")])
    for schema in (None, "sales", "stock"):
        for call in filter(lambda name: hasattr(inspector, name), SCHEMA_CALLS):
            step(call, lambda: sorted(getattr(inspector, call)(schema=schema), key=repr))
        for table in sorted(inspector.get_table_names(schema) + inspector.get_view_names(schema)):
            for call in TABLE_CALLS:
                step(f"{call} {table}", lambda: getattr(inspector, call)(table, schema=schema))
        step("definitions", lambda: definitions(schema))


def definitions(schema):
    metadata = sa.MetaData()
    metadata.reflect(engine, schema=schema)
    return [str(sa.schema.CreateTable(table).compile(engine)) for _, table in sorted(metadata.tables.items())]


Base = orm.declarative_base()


class Author(Base):
    __tablename__ = "authors"
    id = sa.Column(sa.Integer, primary_key=True)
    name = sa.Column(sa.String(30), nullable=False, unique=True)
    kind = sa.Column(sa.Enum("poet", "novelist", name="author_kind"))
    books = orm.relationship("Book", cascade="all, delete-orphan", order_by="Book.id")


class Book(Base):
    __tablename__ = "books"
    id = sa.Column(sa.BigInteger, sa.Identity(), primary_key=True)
    author_id = sa.Column(sa.ForeignKey("authors.id"), index=True)
    price = sa.Column(sa.Numeric(6, 2), server_default="1.5")
    published = sa.Column(sa.DateTime(timezone=True))
    details = sa.Column(postgresql.JSONB)
    tags = sa.Column(postgresql.ARRAY(sa.Text))


def features():
    session = orm.Session(engine)

    def create():
        Base.metadata.create_all(engine)
        Base.metadata.create_all(engine)
        moment = datetime.datetime(2024, 1, 2, tzinfo=datetime.timezone.utc)
        books = [Book(price=decimal.Decimal("9.99"), published=moment, details={"pages": 10}, tags=["a"]), Book()]
        session.add_all([Author(name="Ann", kind="poet", books=books), Author(name="Bo"), Author(name="Cy")])
        session.commit()
        return [(book.id, book.author_id, book.price, book.published, book.details, book.tags) for book in books]

    def query():
        eager = sa.select(Author).options(orm.joinedload(Author.books)).order_by(Author.id).limit(2)
        filtered = sa.select(Book.id).where(Book.details["pages"].as_integer() > 5, Book.tags.contains(["a"]))
        return [[(author.name, len(author.books)) for author in session.scalars(eager).unique()],
                session.scalars(filtered.with_for_update()).all()]

    def nested():
        session.add(Author(name="Di"))
        try:
            with session.begin_nested():
                session.add(Author(name="Ann"))
        except sa.exc.IntegrityError as error:
            state = (error.orig.pgcode, error.orig.diag.constraint_name)
        session.commit()
        return [state, session.execute(sa.select(Author.id, Author.name).order_by(Author.id)).all()]

    def upsert():
        insert = postgresql.insert(Author).values(name="Bo", kind="novelist")
        statement = insert.on_conflict_do_update(index_elements=["name"], set_={"kind": insert.excluded.kind})
        return session.execute(statement.returning(Author.id, Author.kind)).all()

    def stream():
        numbers = sa.text("select generate_series(1, 3000)").execution_options(stream_results=True)
        return sum(session.execute(numbers).scalars())

    def delete():
        session.delete(session.get(Author, 1))
        session.commit()
        left = session.scalar(sa.select(sa.func.count()).select_from(Book))
        session.close()
        Base.metadata.drop_all(engine)
        return [left, sa.inspect(engine).has_table("authors")]

    run_steps(create, query, nested, upsert, stream, delete)


run_suite(queries=queries, catalog=catalog, features=features)
