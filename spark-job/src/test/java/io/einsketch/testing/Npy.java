package io.einsketch.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** NumPy files, written and read with none of the product's code. */
public final class Npy {
  private Npy() {}

  public static Path write(
      Path file, String type, boolean fortran, List<Integer> shape, byte[] data)
      throws IOException {
    String header =
        "{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n"
            .formatted(
                type,
                fortran ? "True" : "False",
                shape.stream().map(size -> size + ",").collect(Collectors.joining(" ")));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(
        new byte[] {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, (byte) header.length(), 0});
    bytes.writeBytes(header.getBytes(UTF_8));
    bytes.writeBytes(data);
    return Files.write(file, bytes.toByteArray());
  }

  public static Path write(Path file, List<Integer> shape, double... values) throws IOException {
    byte[] data = new byte[8 * values.length];
    ByteBuffer.wrap(data).order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer().put(values);
    return write(file, "<f8", false, shape, data);
  }

  /** Checks that the file holds doubles in C order, of a shape written as NumPy does. */
  public static double[] read(Path file, String shape) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int start = 10 + buffer.getShort(8);
    assertThat(start % 64).isZero();
    assertThat(new String(bytes, 1, start - 1, UTF_8))
        .startsWith("NUMPY")
        .contains("{'descr': '<f8', 'fortran_order': False, 'shape': " + shape + ", }")
        .endsWith("\n");
    double[] values = new double[(bytes.length - start) / 8];
    buffer.position(start).asDoubleBuffer().get(values);
    return values;
  }
}
