import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.*;
import java.util.*;

/** Runs the suite named by the argument, and prints what each step sees. */
public class Suites {
  interface Step {
    Object run() throws Exception;
  }

  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "queries" -> queries();
      case "catalog" -> Catalog.run();
      case "features" -> Features.run();
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  static Connection connect(String options) throws SQLException {
    var env = System.getenv();
    var url = "jdbc:postgresql://%s:%s/%s?sslmode=require&%s"
        .formatted(env.get("PGHOST"), env.get("PGPORT"), env.get("PGDATABASE"), options);
    return DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"));
  }

  static void step(String label, Step step) {
    try {
      Object result = step.run();
      if (result instanceof ResultSet set) result = rows(set);
      for (Object item : result instanceof List<?> list && !list.isEmpty() ? list : Collections.singleton(result)) {
        System.out.println(label + ": " + item);
      }
    } catch (Exception error) {
      System.out.println("FAILED " + label + ": " + error.toString().replace('\n', ' '));
    }
  }

  static List<String> rows(ResultSet set) throws SQLException {
    var rows = new ArrayList<String>();
    while (set.next()) {
      var row = new StringJoiner("|");
      for (int column = 1; column <= set.getMetaData().getColumnCount(); column++) row.add(show(set.getObject(column)));
      rows.add(row.toString());
    }
    return rows;
  }

  static String show(Object value) throws SQLException {
    if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
    if (value instanceof Array array) return Arrays.deepToString((Object[]) array.getArray());
    return String.valueOf(value);
  }

  /** From its sixth run a statement is named, and its results are binary. */
  static void queries() throws Exception {
    try (var connection = connect("")) {
      for (String sql : Files.readAllLines(Path.of(System.getenv("QUERIES")))) {
        if (sql.startsWith("--")) continue;
        try (var statement = connection.prepareStatement(sql)) {
          for (int run = 1; run <= 7; run++) step(sql + " #" + run, statement::executeQuery);
          step(sql, () -> describe(statement.getMetaData()));
        }
      }
    }
  }

  static List<String> describe(ResultSetMetaData meta) throws SQLException {
    var columns = new ArrayList<String>();
    for (int i = 1; i <= meta.getColumnCount(); i++) {
      columns.add(List.of(meta.getColumnLabel(i), meta.getColumnTypeName(i), meta.getPrecision(i), meta.getScale(i),
          meta.getTableName(i), meta.isNullable(i), meta.isAutoIncrement(i)).toString());
    }
    return columns;
  }
}
