package io.einsketch.benchmarks;

import com.sun.management.ThreadMXBean;
import io.einsketch.compress.CompressedTensor;
import io.einsketch.compress.Compression;
import io.einsketch.compress.Reshuffle;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.tensor.Tensor;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "compression",
    description = "The experiments of the higher-order count sketch papers.",
    showDefaultValues = true)
final class CompressionBenchmark implements Callable<Integer> {
  /** As in the paper, whose ratios count the counters of one repetition. */
  private static final int REPETITIONS = 20;

  private static final List<Integer> RATIOS = List.of(2, 8, 32);

  @Option(names = "--data", required = true, description = "The reference data: optdigits/.")
  private Path data = Path.of("");

  @Option(names = "--seeds")
  private int seeds = 5;

  @Option(names = "--only-digits")
  private boolean onlyDigits;

  private final SplittableRandom random = new SplittableRandom(1);

  @Override
  public Integer call() throws IOException {
    if (!onlyDigits) {
      uneven();
      kronecker();
      contraction();
      correlatedRows();
    }
    new DigitsExperiment(data.resolve("optdigits")).run(seeds);
    return 0;
  }

  private Tensor uniform(double from, double to, int... shape) {
    Tensor tensor = Tensor.zeros(shape);
    Arrays.setAll(tensor.values(), unused -> random.nextDouble(from, to));
    return tensor;
  }

  private static Compression byMode(double entries, int order, double ratio) {
    return Compression.byMode(
            IntStream.generate(() -> side(entries, order, ratio)).limit(order).toArray())
        .withRepetitions(REPETITIONS);
  }

  /** With as many counters as the sketch by mode. */
  private static Compression flat(double entries, int order, double ratio) {
    return Compression.flat((int) Math.pow(side(entries, order, ratio), order))
        .withRepetitions(REPETITIONS);
  }

  private static int side(double entries, int order, double ratio) {
    return (int) Math.round(Math.pow(entries / ratio, 1.0 / order));
  }

  private void uneven() {
    Tensor matrix = uniform(-1, 1, 50, 50);
    IntStream.range(0, 50).forEach(row -> matrix.values()[50 * row + 1] = 100);
    Tensor spread = Reshuffle.of(matrix).apply(matrix);
    heading("Uneven 50 x 50 data");
    for (int ratio : RATIOS) {
      measure(
          "plain",
          matrix,
          seed -> CompressedTensor.of(matrix, flat(2500, 2, ratio).withSeed(seed)));
      measure(
          "by mode",
          matrix,
          seed -> CompressedTensor.of(matrix, byMode(2500, 2, ratio).withSeed(seed)));
      measure(
          "by mode, reshuffled",
          spread,
          seed -> CompressedTensor.of(spread, byMode(2500, 2, ratio).withSeed(seed)));
    }
  }

  private void kronecker() {
    Tensor a = uniform(-5, 5, 30, 30);
    Tensor b = uniform(-5, 5, 30, 30);
    Tensor exact =
        Matrices.multiply(a.reshape(900, 1), b.reshape(1, 900))
            .reshape(30, 30, 30, 30)
            .transpose(0, 2, 1, 3)
            .reshape(900, 900);
    heading("The Kronecker product of 30 x 30 matrices");
    for (int ratio : RATIOS) {
      for (Map.Entry<String, Compression> kind :
          List.of(
              Map.entry("plain", flat(810_000, 2, ratio)),
              Map.entry("by mode", byMode(810_000, 2, ratio)))) {
        measure(
            kind.getKey(),
            exact,
            seed ->
                CompressedTensor.of(a, kind.getValue().withSeed(seed))
                    .kronecker(CompressedTensor.of(b, kind.getValue().withSeed(-seed))));
      }
    }
  }

  private void contraction() {
    Tensor a = uniform(0, 10, 30, 30, 40);
    Tensor b = uniform(0, 10, 40, 30, 30);
    Supplier<Tensor> multiply =
        () -> Matrices.multiply(a.reshape(900, 40), b.reshape(40, 900)).reshape(30, 30, 30, 30);
    Tensor exact = multiply.get();
    heading("30 x 30 x 40 by 40 x 30 x 30");
    for (int ratio : RATIOS) {
      measure(
          "plain, by FFT",
          exact,
          seed -> CompressedTensor.product(a, b, 1, flat(810_000, 4, ratio).withSeed(seed)));
      measure(
          "plain, of the exact product",
          exact,
          seed -> CompressedTensor.of(multiply.get(), flat(810_000, 4, ratio).withSeed(seed)));
      measure(
          "by mode",
          exact,
          seed -> CompressedTensor.product(a, b, 1, byMode(810_000, 4, ratio).withSeed(seed)));
      measure(
          "by mode, even buckets",
          exact,
          seed ->
              CompressedTensor.product(
                  a, b, 1, byMode(810_000, 4, ratio).withEvenBuckets().withSeed(seed)));
    }
    Bench.row(
        "the exact product alone",
        1.0,
        1000
            * new Race()
                .add("", 2, 5, () -> multiply.get().size(0))
                .run()
                .values()
                .iterator()
                .next()
                .seconds(),
        810_000.0 * Double.BYTES / (1 << 20),
        0.0);
  }

  private static void heading(String title) {
    Bench.heading(title, "sketch", "ratio", "ms", "allocated, MiB", "relative error");
  }

  /** Times the compression alone, as the paper does. */
  private void measure(String name, Tensor exact, LongFunction<CompressedTensor> compress) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    double[] seconds = new double[seeds];
    double[] errors = new double[seeds];
    double ratio = compress.apply(seeds + 1L).compressionRatio() * REPETITIONS;
    long allocated = 0;
    for (int seed = 1; seed <= seeds; seed++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      long start = System.nanoTime();
      CompressedTensor sketch = compress.apply(seed);
      seconds[seed - 1] = (System.nanoTime() - start) / 1e9;
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
      errors[seed - 1] = relativeError(sketch.recover().values(), exact.values());
    }
    Bench.row(
        name,
        ratio,
        1000 * StatUtils.percentile(seconds, 50),
        (double) allocated / (1 << 20),
        StatUtils.percentile(errors, 50));
  }

  private static double relativeError(double[] estimate, double[] exact) {
    return Math.sqrt(
        IntStream.range(0, exact.length)
                .mapToDouble(at -> Math.pow(estimate[at] - exact[at], 2))
                .sum()
            / Vectors.squaredNorm(exact));
  }

  /** Rows 2 and 9 of a 10 x 10 matrix are nearly equal; 3,000 repetitions, as in the paper. */
  private void correlatedRows() {
    Tensor matrix = uniform(-1, 1, 10, 10);
    IntStream.range(0, 10)
        .forEach(
            column ->
                matrix.values()[80 + column] =
                    matrix.get(1, column) + random.nextDouble(-0.1, 0.1));
    double[] exact = Matrices.multiply(matrix, false, matrix, true).values();
    Compression wide = Compression.byMode(40, 40).withRepetitions(3000);
    Map<String, Supplier<double[]>> ways = new LinkedHashMap<>();
    ways.put(
        "plain, size 40",
        () ->
            CompressedTensor.gram(matrix, Compression.flat(40).withRepetitions(3000))
                .recover()
                .values());
    ways.put(
        "by mode, 6 x 6",
        () ->
            CompressedTensor.gram(matrix, Compression.byMode(6, 6).withRepetitions(3000))
                .recover()
                .values());
    ways.put(
        "through the Kronecker product, 40 x 40",
        () -> {
          Tensor all =
              CompressedTensor.of(matrix, wide)
                  .kronecker(CompressedTensor.of(matrix.transpose(1, 0), wide.withSeed(1)))
                  .recover()
                  .reshape(10, 10, 10, 10);
          return IntStream.range(0, 100)
              .mapToDouble(
                  at ->
                      IntStream.range(0, 10)
                          .mapToDouble(k -> all.get(at / 10, k, k, at % 10))
                          .sum())
              .toArray();
        });
    Bench.heading(
        "Planted correlated rows", "sketch", "ms", "relative error", "largest above the diagonal");
    ways.forEach(
        (name, way) -> {
          double[] gram = way.get();
          int top =
              IntStream.range(0, 100)
                  .filter(at -> at / 10 < at % 10)
                  .boxed()
                  .max(Comparator.comparingDouble(at -> Math.abs(gram[at])))
                  .orElseThrow();
          Bench.row(
              name,
              1000
                  * new Race()
                      .add("", 0, 3, () -> way.get()[0])
                      .run()
                      .values()
                      .iterator()
                      .next()
                      .seconds(),
              relativeError(gram, exact),
              "rows %d and %d".formatted(top / 10 + 1, top % 10 + 1));
        });
  }
}
