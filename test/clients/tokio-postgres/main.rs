//! Runs the suite named by the argument, and prints what each step sees.

use futures_util::future::try_join_all;
use std::{env, error::Error, fmt::Debug, fs, pin::pin};
use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::config::{ChannelBinding, SslMode};
use tokio_postgres::types::{FromSql, Type};
use tokio_postgres::{Client, Config, Row};

type Outcome<T> = Result<T, Box<dyn Error + Sync + Send>>;

/// Any value, as its type's name and the bytes of its binary form.
struct Raw(String);

impl FromSql<'_> for Raw {
    fn from_sql(kind: &Type, bytes: &[u8]) -> Outcome<Self> {
        Ok(Raw(format!("{} {bytes:02x?}", kind.name())))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

fn raw(rows: Vec<Row>) -> Vec<Vec<Option<String>>> {
    let cells = |row: &Row| (0..row.len()).map(|i| row.get::<_, Option<Raw>>(i).map(|value| value.0)).collect();
    rows.iter().map(cells).collect()
}

fn step<T: Debug, E: Debug>(label: &str, outcome: Result<T, E>) {
    match outcome {
        Ok(value) => println!("{label}: {value:?}"),
        Err(error) => println!("FAILED {label}: {error:?}"),
    }
}

async fn connect() -> Outcome<Client> {
    let tls = native_tls::TlsConnector::builder().danger_accept_invalid_certs(true).build()?;
    let (client, connection) = Config::new()
        .host(env::var("PGHOST")?)
        .port(env::var("PGPORT")?.parse()?)
        .user(env::var("PGUSER")?)
        .password(env::var("PGPASSWORD")?)
        .ssl_mode(SslMode::Require)
        .channel_binding(ChannelBinding::Require)
        .connect(postgres_native_tls::MakeTlsConnector::new(tls))
        .await?;
    tokio::spawn(connection);
    Ok(client)
}

async fn parameter_types(client: &Client) -> Outcome<Vec<String>> {
    let statement = client.prepare("update customers set feeling = $1, tags = $2 where id = $3 and email = $4").await?;
    Ok(statement.params().iter().map(|kind| format!("{} {:?}", kind.name(), kind.kind())).collect())
}

async fn pipelining(client: &Client) -> Outcome<Vec<i64>> {
    let statement = &client.prepare("select count(*) from sales.orders where id <= $1").await?;
    let rows = try_join_all((0..5i64).map(|id| async move { client.query_one(statement, &[&id]).await })).await?;
    Ok(rows.iter().map(|row| row.get(0)).collect())
}

async fn binary_copy(client: &Client) -> Outcome<u64> {
    client.batch_execute("create table log (id int primary key, note text)").await?;
    let sink = client.copy_in("copy log from stdin binary").await?;
    let mut writer = pin!(BinaryCopyInWriter::new(sink, &[Type::INT4, Type::TEXT]));
    for id in 0..100i32 {
        writer.as_mut().write(&[&id, &format!("note {id}")]).await?;
    }
    Ok(writer.finish().await?)
}

async fn portals_and_savepoint(client: &mut Client) -> Outcome<impl Debug> {
    let mut transaction = client.transaction().await?;
    let rising = transaction.bind("select id from log order by id", &[]).await?;
    let falling = transaction.bind("select id from log order by id desc", &[]).await?;
    let mut pages = Vec::new();
    for portal in [&rising, &falling, &rising, &falling] {
        pages.push(raw(transaction.query_portal(portal, 2).await?));
    }
    let savepoint = transaction.transaction().await?;
    let deleted = savepoint.execute("delete from log", &[]).await?;
    savepoint.rollback().await?;
    Ok((pages, deleted, raw(transaction.query("select count(*) from log", &[]).await?)))
}

async fn run(suite: &str) -> Outcome<()> {
    let mut client = connect().await?;
    if suite == "queries" {
        for sql in fs::read_to_string(env::var("QUERIES")?)?.lines().filter(|line| !line.starts_with("--")) {
            step(sql, client.query(sql, &[]).await.map(raw));
        }
        return Ok(());
    }
    step("parameter types", parameter_types(&client).await);
    step("pipelining", pipelining(&client).await);
    step("binary copy", binary_copy(&client).await);
    step("portals and savepoint", portals_and_savepoint(&mut client).await);
    Ok(())
}

fn main() -> Outcome<()> {
    let suite = env::args().nth(1).ok_or("name a suite")?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(run(&suite))
}
