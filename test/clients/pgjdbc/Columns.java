import java.util.Scanner;

/** For the benchmark: calls getColumns for each table pattern on a line of its input, then prints "done". */
class Columns extends Suites {
  public static void main(String[] args) throws Exception {
    try (var connection = connect(""); var input = new Scanner(System.in)) {
      while (input.hasNextLine()) {
        for (String table : input.nextLine().split(" ")) {
          if (!connection.getMetaData().getColumns(null, "public", table, "%").next()) {
            throw new IllegalStateException("no columns in " + table);
          }
        }
        System.out.println("done");
      }
    }
  }
}
