import java.io.*;
import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;

class Features extends Suites {
  interface Feature {
    Object run(Connection connection) throws Exception;
  }

  static void run() {
    feature("parameters", "", Features::parameters);
    feature("batch", "", connection -> batch(connection, "plain"));
    feature("rewritten batch", "reWriteBatchedInserts=true", connection -> batch(connection, "rewritten"));
    feature("generated keys", "", Features::generatedKeys);
    feature("fetch size", "", Features::fetchSize);
    feature("copy", "", Features::copy);
    feature("savepoints", "", Features::savepoints);
    feature("autosave", "autosave=always", Features::autosave);
    feature("session", "currentSchema=sales&ApplicationName=report", Features::session);
    feature("timeout", "", Features::timeout);
    feature("simple mode", "preferQueryMode=simple", Features::parameters);
  }

  static void feature(String label, String options, Feature feature) {
    step(label, () -> {
      try (var connection = connect(options)) {
        return feature.run(connection);
      }
    });
  }

  static List<String> query(Connection connection, String sql) throws SQLException {
    return rows(connection.createStatement().executeQuery(sql));
  }

  static String stateOf(Step step) throws Exception {
    try {
      return "no error: " + step.run();
    } catch (SQLException error) {
      return error.getSQLState();
    }
  }

  static Object parameters(Connection connection) throws Exception {
    var statement = connection.prepareStatement("""
        select o.id, ?::text, ?::bytea, ?::date, o.total * ? from sales.orders o
        where o.id = any (?) and placed_at > ? and (ref = ? or weight < ?) order by 1""");
    var seen = new ArrayList<Object>();
    for (int run = 0; run < 8; run++) {
      statement.setString(1, "it's " + run);
      statement.setBytes(2, new byte[] {0, (byte) run, -1});
      statement.setObject(3, LocalDate.of(2024, 2, 20 + run));
      statement.setBigDecimal(4, BigDecimal.valueOf(15, run));
      statement.setArray(5, connection.createArrayOf("int8", new Long[] {1L, 2L}));
      statement.setObject(6, OffsetDateTime.parse("2024-01-01T00:00:00+05:30"));
      statement.setObject(7, UUID.fromString("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"));
      statement.setDouble(8, 0.5);
      seen.addAll(rows(statement.executeQuery()));
    }
    return seen;
  }

  static Object batch(Connection connection, String table) throws Exception {
    connection.createStatement().execute("create table " + table + " (id int primary key, note text)");
    var insert = connection.prepareStatement("insert into " + table + " values (?, ?)");
    for (int id = 0; id < 300; id++) {
      insert.setInt(1, id);
      insert.setString(2, id % 2 == 0 ? null : "row " + id);
      insert.addBatch();
    }
    int statements = insert.executeBatch().length;
    for (int id : new int[] {1000, 5, 1001}) {
      insert.setInt(1, id);
      insert.addBatch();
    }
    return List.of(statements, stateOf(insert::executeBatch), query(connection, "select count(*), count(note) from " + table));
  }

  static Object generatedKeys(Connection connection) throws Exception {
    var all = connection.prepareStatement(
        "insert into customers (email, joined) values (?, '2024-01-01')", Statement.RETURN_GENERATED_KEYS);
    all.setString(1, "d@example.com");
    all.executeUpdate();
    var ids = connection.prepareStatement("insert into customers (email) values (?)", new String[] {"id"});
    for (String email : List.of("e@example.com", "f@example.com")) {
      ids.setString(1, email);
      ids.addBatch();
    }
    ids.executeBatch();
    return List.of(rows(all.getGeneratedKeys()), rows(ids.getGeneratedKeys()));
  }

  /** The driver looks up metadata while the portal is suspended. */
  static Object fetchSize(Connection connection) throws Exception {
    connection.setAutoCommit(false);
    var statement = connection.createStatement();
    statement.setFetchSize(700);
    var set = statement.executeQuery("select n, feeling from generate_series(1, 5000) n, customers where id = 1");
    var described = describe(set.getMetaData());
    long sum = 0;
    while (set.next()) sum += set.getInt(1);
    statement.setMaxRows(3);
    return List.of(described, sum, rows(statement.executeQuery("select generate_series(1, 100)")));
  }

  static Object copy(Connection connection) throws Exception {
    var copy = connection.unwrap(PGConnection.class).getCopyAPI();
    connection.createStatement().execute("create table copied (id int, tags text[])");
    long count = copy.copyIn("copy copied from stdin with (format csv)", new StringReader("1,\"{a,b}\"\n2,\n"));
    var binary = new ByteArrayOutputStream();
    copy.copyOut("copy copied to stdout (format binary)", binary);
    copy.copyIn("copy copied from stdin (format binary)", new ByteArrayInputStream(binary.toByteArray()));
    copy.copyIn("copy copied from stdin").cancelCopy();
    return List.of(count, HexFormat.of().formatHex(binary.toByteArray()), query(connection, "select * from copied order by 1"));
  }

  static Object savepoints(Connection connection) throws Exception {
    connection.setAutoCommit(false);
    var statement = connection.createStatement();
    statement.executeUpdate("update customers set name = 'first' where id = 1");
    var savepoint = connection.setSavepoint();
    statement.executeUpdate("update customers set name = 'second' where id = 2");
    String state = stateOf(() -> statement.executeUpdate("delete from customers where id = 1"));
    connection.rollback(savepoint);
    connection.commit();
    return List.of(state, query(connection, "select name from customers where id < 3 order by id"));
  }

  static Object autosave(Connection connection) throws Exception {
    connection.setAutoCommit(false);
    connection.createStatement().executeUpdate("update customers set vip = true where id = 3");
    String state = stateOf(() -> query(connection, "select missing from customers"));
    connection.commit();
    return List.of(state, query(connection, "select vip from customers where id = 3"));
  }

  static Object session(Connection connection) throws Exception {
    connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    var facts = List.of(connection.isValid(60), connection.getSchema(), connection.getTransactionIsolation(),
        query(connection, "select count(*), current_setting('application_name') from orders"));
    connection.setAutoCommit(false);
    connection.setReadOnly(true);
    return List.of(facts, stateOf(() -> connection.createStatement().executeUpdate("delete from orders")));
  }

  static Object timeout(Connection connection) throws Exception {
    var statement = connection.createStatement();
    statement.setQueryTimeout(1);
    return List.of(stateOf(() -> statement.execute("select pg_sleep(60)")), query(connection, "select 1"));
  }
}
