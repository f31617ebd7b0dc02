package io.einsketch.spark.internal.input;

import io.einsketch.internal.core.format.NpyHeader;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.tensor.Tensor;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FSDataInputStream;

/** Reads a tensor whole, into the driver's memory. */
public final class DenseFiles {
  private static final int BLOCK = 1 << 16;

  private DenseFiles() {}

  public static boolean isNpy(Location file) {
    return file.exists() && !file.isFolder() && NpyHeader.begins(file.head(8));
  }

  public static Tensor npy(Location file, boolean nanAsZero) {
    NpyHeader header = TensorFiles.npyHeader(file);
    try (FSDataInputStream in = file.open()) {
      in.seek(header.dataOffset());
      return elements(file.toString(), header, in, nanAsZero);
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }

  /** Reads a stream of so many bytes in the .npy format. */
  public static Tensor npy(String name, InputStream in, long length) throws IOException {
    return elements(name, NpyHeader.read(in, length), in, false);
  }

  private static Tensor elements(String name, NpyHeader header, InputStream in, boolean nanAsZero)
      throws IOException {
    List<Long> stored = new ArrayList<>(header.shape());
    if (header.fortranOrder()) {
      Collections.reverse(stored);
    }
    Memory.require(
        header.fortranOrder() ? 2.0 * header.elements() : 0,
        "transposing " + name,
        "save it in C order");
    Tensor tensor = zeros(stored, name);
    double[] values = tensor.values();
    for (long start = 0; start < values.length; start += BLOCK) {
      double[] block = header.readElements(in, (int) Math.min(BLOCK, values.length - start));
      Arrays.setAll(block, at -> nanAsZero && Double.isNaN(block[at]) ? 0 : block[at]);
      System.arraycopy(block, 0, values, (int) start, block.length);
    }
    TensorFrame.requireFinite(
        name, Arrays.stream(values).filter(value -> !Double.isFinite(value)).count());
    return header.fortranOrder()
        ? tensor.transpose(
            IntStream.range(0, stored.size()).map(mode -> stored.size() - 1 - mode).toArray())
        : tensor;
  }

  public static Tensor collect(TensorFrame frame) {
    Tensor tensor = zeros(frame.census().extents().sizes(), frame.name());
    frame
        .entries()
        .toLocalIterator()
        .forEachRemaining(
            entry -> {
              int position = 0;
              for (int mode = 0; mode < tensor.order(); mode++) {
                position = position * tensor.size(mode) + (int) entry.getLong(mode);
              }
              tensor.values()[position] += entry.getDouble(tensor.order());
            });
    return tensor;
  }

  private static Tensor zeros(List<Long> shape, String name) {
    Memory.require(
        shape.stream().mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b),
        "holding " + name,
        "give the JVM more, with -Xmx or --driver-memory");
    return Tensor.zeros(
        shape.stream().mapToInt(size -> (int) Math.min(Integer.MAX_VALUE, size)).toArray());
  }
}
