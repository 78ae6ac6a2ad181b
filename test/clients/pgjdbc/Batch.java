import java.math.BigDecimal;
import java.sql.Timestamp;
import java.util.Scanner;

/** For the benchmark: inserts as many rows as each line of its input says, in one transaction, then prints "done". */
class Batch extends Suites {
  public static void main(String[] args) throws Exception {
    try (var connection = connect(args[0]); var input = new Scanner(System.in)) {
      connection.setAutoCommit(false);
      while (input.hasNextInt()) {
        try (var insert = connection.prepareStatement("INSERT INTO bench_batch VALUES (?, ?, ?, ?)")) {
          for (int n = 0, count = input.nextInt(); n < count; n++) {
            insert.setLong(1, n);
            insert.setString(2, "row " + n);
            insert.setBigDecimal(3, BigDecimal.valueOf(n * 25L, 2));
            insert.setTimestamp(4, new Timestamp(1_700_000_000_000L + n * 1000L));
            insert.addBatch();
          }
          insert.executeBatch();
        }
        connection.commit();
        System.out.println("done");
      }
    }
  }
}
