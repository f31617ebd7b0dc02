package io.einsketch.benchmarks;

import io.einsketch.compress.Compression;
import io.einsketch.compress.RegressionLayer;
import io.einsketch.tensor.Tensor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;

/** The regression layer on the UCI digits of Alpaydin and Kaynak. */
final class DigitsExperiment {
  private static final int EPOCHS = 40;
  private static final double RATE = 0.02;

  private record Digits(Tensor images, int[] classes) {
    static Digits read(Path file) throws IOException {
      List<int[]> rows =
          Files.readAllLines(file).stream()
              .skip(1)
              .map(line -> Stream.of(line.split(",", -1)).mapToInt(Integer::parseInt).toArray())
              .toList();
      return new Digits(
          Tensor.of(
              rows.stream()
                  .flatMapToInt(row -> Arrays.stream(row, 0, 64))
                  .mapToDouble(ink -> ink / 16.0)
                  .toArray(),
              rows.size(),
              8,
              8),
          rows.stream().mapToInt(row -> row[64]).toArray());
    }
  }

  private final Digits training;
  private final Digits test;

  DigitsExperiment(Path folder) throws IOException {
    training = Digits.read(folder.resolve("optdigits.tra"));
    test = Digits.read(folder.resolve("optdigits.tes"));
  }

  void run(int seeds) {
    Bench.heading(
        "The regression layer on digits", "layer", "weights", "median accuracy, %", "worst");
    row("unsketched, ranks 8 x 8", 8, Compression.byMode(0, 0), seeds);
    row(
        "sketched to 7 x 7, ranks 6 x 6, even buckets",
        6,
        Compression.byMode(7, 7).withEvenBuckets(),
        seeds);
    row("sketched to 6 x 6, even buckets", 6, Compression.byMode(6, 6).withEvenBuckets(), seeds);
    row("sketched to 6 x 6, random buckets", 6, Compression.byMode(6, 6), seeds);
    row("unsketched, ranks 6 x 6", 6, Compression.byMode(0, 0), seeds);
  }

  private void row(String name, int rank, Compression compression, int seeds) {
    List<RegressionLayer> layers =
        LongStream.rangeClosed(1, seeds)
            .mapToObj(
                seed ->
                    new RegressionLayer(
                        new int[] {8, 8}, new int[] {rank, rank}, 10, compression.withSeed(seed)))
            .toList();
    double[] accuracies =
        layers.parallelStream().mapToDouble(this::accuracyAfterTraining).toArray();
    Bench.row(
        name,
        layers.get(0).parameters().stream().mapToInt(weights -> weights.values().length).sum(),
        StatUtils.percentile(accuracies, 50),
        StatUtils.min(accuracies));
  }

  private double accuracyAfterTraining(RegressionLayer layer) {
    layer.train(training.images, training.classes, EPOCHS, RATE, 1);
    Tensor outputs = layer.forward(test.images);
    return 100.0
        * IntStream.range(0, test.classes.length)
            .filter(
                image ->
                    IntStream.range(0, 10)
                        .allMatch(
                            digit ->
                                digit == test.classes[image]
                                    || outputs.get(image, digit)
                                        < outputs.get(image, test.classes[image])))
            .count()
        / test.classes.length;
  }
}
