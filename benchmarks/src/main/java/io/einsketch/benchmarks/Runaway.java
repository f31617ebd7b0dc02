package io.einsketch.benchmarks;

import static java.util.stream.Collectors.joining;

import java.util.List;

/**
 * A query over {@link ShopTables} with a join of more than a billion rows.
 *
 * @param reads for each use of a table, its name and then the columns that the joins need
 */
record Runaway(String cause, String sql, List<String> reads) {
  static final List<Runaway> ALL =
      List.of(
          of(
              "a default key",
              "SELECT * FROM sales JOIN customers USING (customer)",
              "sales customer",
              "customers customer"),
          of(
              "an empty string",
              "SELECT * FROM sales JOIN coupons USING (coupon)",
              "sales coupon",
              "coupons coupon"),
          of(
              "NULL joined to NULL",
              "SELECT * FROM sales s JOIN cards c ON s.card <=> c.card",
              "sales card",
              "cards card"),
          of(
              "a missing key column",
              "SELECT * FROM sales JOIN prices USING (product)",
              "sales product",
              "prices product"),
          of(
              "a many-to-many dimension",
              "SELECT * FROM sales JOIN tags USING (product)",
              "sales product",
              "tags product"),
          of(
              "a range within a key",
              "SELECT * FROM sales s JOIN promotions p ON s.store = p.store AND s.day BETWEEN"
                  + " p.first AND p.last",
              "sales store day",
              "promotions store first last"),
          of(
              "a range alone",
              "SELECT * FROM sales JOIN bands ON amount BETWEEN low AND high",
              "sales amount",
              "bands low high"),
          of(
              "a left outer join",
              "SELECT * FROM sales LEFT JOIN customers USING (customer)",
              "sales customer",
              "customers customer"),
          of(
              "a full outer join",
              "SELECT * FROM sales FULL JOIN coupons USING (coupon)",
              "sales coupon",
              "coupons coupon"),
          of(
              "a join under an aggregate",
              "SELECT tag, sum(amount) FROM sales JOIN tags USING (product) GROUP BY tag",
              "sales product",
              "tags product"),
          of(
              "two facts on one dimension",
              "SELECT * FROM sales JOIN stores USING (store) JOIN visits USING (store)",
              "sales store",
              "stores store",
              "visits store"),
          of(
              "a self-join",
              "SELECT * FROM sales a JOIN sales b USING (customer)",
              "sales customer",
              "sales customer"),
          of(
              "a forgotten condition",
              "SELECT * FROM sales, stores WHERE amount > 100",
              "sales amount",
              "stores store"));

  private static Runaway of(String cause, String sql, String... reads) {
    return new Runaway(cause, sql, List.of(reads));
  }

  /** Sums those columns, or the lengths of the one that is text. */
  String scan() {
    return reads.stream()
        .map(read -> List.of(read.split(" ")))
        .map(
            words ->
                "SELECT sum(%s) FROM %s"
                    .formatted(
                        words.stream()
                            .skip(1)
                            .map(
                                column -> column.equals("coupon") ? "octet_length(coupon)" : column)
                            .collect(joining(" + ")),
                        words.get(0)))
        .collect(joining(" UNION ALL "));
  }
}
