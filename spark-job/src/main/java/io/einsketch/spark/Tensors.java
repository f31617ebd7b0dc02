package io.einsketch.spark;

import io.einsketch.BadInputException;
import io.einsketch.compress.CompressedTensor;
import io.einsketch.compress.Compression;
import io.einsketch.internal.hash.Seed;
import io.einsketch.spark.internal.input.TensorFrame;
import io.einsketch.spark.internal.job.TensorJobs;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import java.util.Optional;
import java.util.function.BiFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Tensors held as DataFrames: a column of integers per mode, counting from 0, and then a column of
 * values. Missing entries are zero, and repeated ones add up.
 */
public final class Tensors {
  private Tensors() {}

  /** One scan, with no shuffle. Equal to compressing the same entries in memory. */
  public static CompressedTensor compress(
      Dataset<Row> entries, Compression compression, long... shape) {
    return TensorJobs.compress(
        frame(entries), CompressedTensor.builder(compression, shape).build());
  }

  /**
   * The compressed product of the first matrix's transpose and the second, over a long shared first
   * index. That index is hashed too, so each matrix takes one scan and no join.
   *
   * @param sizes to hash the shared index to, and the columns of each matrix
   * @param shape the length of the shared index, and the columns of each matrix
   */
  public static CompressedTensor transposeTimes(
      Dataset<Row> left,
      Dataset<Row> right,
      int[] sizes,
      long[] shape,
      int repetitions,
      long seed) {
    if (sizes.length != 3 || shape.length != 3) {
      throw new BadInputException("give three sizes and three lengths: shared, left and right");
    }
    Seed source = new Seed(seed);
    BiFunction<Dataset<Row>, Integer, CompressedTensor> side =
        (matrix, position) ->
            compress(
                matrix,
                Compression.byMode(sizes[0], sizes[position])
                    .withRepetitions(repetitions)
                    .withSeed(source.child(position).bits())
                    .withModeSeed(0, source.child(0).bits()),
                shape[0],
                shape[position]);
    return side.apply(left, 1).contract(side.apply(right, 2), new int[] {0}, new int[] {0});
  }

  /**
   * The entries whose estimates are larger in magnitude than a threshold, computed lazily by the
   * executors. The columns are i0, i1... and value.
   */
  public static Dataset<Row> recover(
      SparkSession spark, CompressedTensor tensor, double threshold) {
    return TensorJobs.recover(spark, tensor, threshold);
  }

  /**
   * Sketched CP decomposition. The executors sketch the entries, and the driver then sweeps without
   * them. Each mode's size is one more than its largest index.
   */
  public static CpResult cp(Dataset<Row> entries, CpOptions options) {
    return TensorJobs.cp(frame(entries), options);
  }

  private static TensorFrame frame(Dataset<Row> entries) {
    return TensorFrame.of("the tensor", entries, Optional.empty());
  }
}
