import java.sql.*;
import java.util.*;

/** DatabaseMetaData, as schema browsers call it. */
class Catalog extends Suites {
  static final String[][] TABLES = {
    {"public", "customers"}, {"public", "big_orders"}, {"public", "Order"}, {"sales", "orders"},
    {"stock", "items"}, {"stock", "sites"}, {"stock", "totals"},
  };

  static void run() throws Exception {
    try (var connection = connect("")) {
      var meta = connection.getMetaData();
      step("server", () -> meta.getDatabaseProductName() + " " + meta.getDatabaseMajorVersion());
      step("session", () -> List.of(connection.getCatalog(), connection.getSchema(), meta.getUserName()));
      step("limits", () -> List.of(meta.getMaxColumnNameLength(), meta.getMaxColumnsInIndex()));
      step("isolation", meta::getDefaultTransactionIsolation);
      step("keywords", meta::getSQLKeywords);
      step("catalogs", () -> rows(meta.getCatalogs()).contains(connection.getCatalog()));
      step("schemas", meta::getSchemas);
      step("types", () -> sorted(meta.getTypeInfo()).stream().filter(row -> !row.matches("_?pg_toast.*")).toList());
      step("client info", meta::getClientInfoProperties);
      for (String schema : List.of("public", "sales", "stock")) {
        step("tables", () -> meta.getTables(null, schema, "%", null));
        step("functions", () -> withoutOids(meta.getFunctions(null, schema, "%")));
        step("function columns", () -> withoutOids(meta.getFunctionColumns(null, schema, "%", "%")));
        step("procedures", () -> withoutOids(meta.getProcedures(null, schema, "%")));
        step("user types", () -> meta.getUDTs(null, schema, "%", null));
        step("table privileges", () -> sorted(meta.getTablePrivileges(null, schema, "%")));
      }
      for (String[] name : TABLES) table(meta, name[0], name[1]);
      step("cross reference", () -> meta.getCrossReference(null, "stock", "sites", null, "stock", "items"));
    }
  }

  static void table(DatabaseMetaData meta, String schema, String table) {
    step("columns", () -> meta.getColumns(null, schema, table, "%"));
    step("primary key", () -> meta.getPrimaryKeys(null, schema, table));
    step("imported keys", () -> meta.getImportedKeys(null, schema, table));
    step("exported keys", () -> meta.getExportedKeys(null, schema, table));
    step("row identifier", () -> meta.getBestRowIdentifier(null, schema, table, 0, true));
    step("column privileges", () -> sorted(meta.getColumnPrivileges(null, schema, table, "%")));
    // CARDINALITY and PAGES are the planner's statistics.
    step("indexes", () -> rows(meta.getIndexInfo(null, schema, table, false, true)).stream()
        .map(row -> row.replaceFirst("(\\|[AD]\\|)[^|]*\\|[^|]*", "$1")).toList());
  }

  static List<String> sorted(ResultSet set) throws SQLException {
    return rows(set).stream().sorted().toList();
  }

  /** A function's specific name ends in its OID. */
  static List<String> withoutOids(ResultSet set) throws SQLException {
    return rows(set).stream().map(row -> row.replaceAll("_\\d+$", "")).toList();
  }
}
