package io.einsketch.testing;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** One chain join, as rows for the kernel's runner and as tables for Spark. */
public final class Chain {
  public static final String SQL = "SELECT SUM(b.w) FROM a JOIN b USING (x) JOIN c USING (y)";

  private static final List<List<String>> COLUMNS =
      List.of(List.of("x"), List.of("x", "y"), List.of("y"));

  private final List<Rows> tensors = new ArrayList<>();

  public Chain() {
    SplittableRandom random = new SplittableRandom(7);
    for (List<String> keys : COLUMNS) {
      Rows rows = new Rows(keys.size(), 0);
      for (int row = 1500 * keys.size() + 700 * tensors.size(); row > 0; row--) {
        rows.add(
            keys.size() == 2 ? random.nextDouble(-1, 3) : 1,
            // Close keys would be counted exactly.
            random.longs(keys.size(), -400, 400).map(key -> key * 1_000_003).toArray());
      }
      tensors.add(rows);
    }
  }

  public Estimate inMemory(Options options) {
    Network network =
        Network.of(List.of(Operand.of("a", 0), Operand.of("b", 0, 1), Operand.of("c", 1)));
    return Engine.estimate(network, new MemoryRunner(tensors), options);
  }

  /** Writes a folder of CSV files for each table. */
  public void write(Path directory, int files) throws IOException {
    for (int table = 0; table < tensors.size(); table++) {
      Rows rows = tensors.get(table);
      Path folder = Files.createDirectories(directory.resolve(Character.toString('a' + table)));
      for (int file = 0; file < files; file++) {
        List<String> lines = new ArrayList<>(List.of("w," + String.join(",", COLUMNS.get(table))));
        for (int row = file; row < rows.size(); row += files) {
          lines.add(
              rows.weights()[row]
                  + ","
                  + rows.column(0)[row]
                  + (rows.arity() == 2 ? "," + rows.column(1)[row] : ""));
        }
        Files.write(folder.resolve(file + ".csv"), lines);
      }
    }
  }
}
