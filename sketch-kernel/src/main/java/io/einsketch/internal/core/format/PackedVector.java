package io.einsketch.internal.core.format;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * A vector of counters as it is stored: a plane of one narrow number per counter, and a list of the
 * counters that the plane cannot hold. Counts of rows mostly fit a byte, and a sparse vector needs
 * no plane.
 *
 * @param width the bytes of each number in the plane: none, an integer of 1, 2 or 4, or a double
 * @param listed pairs of a position and a double, by ascending position
 */
public record PackedVector(int width, ByteBuffer plane, ByteBuffer listed) {
  private static final List<Integer> WIDTHS = List.of(0, 1, 2, 4, 8);
  private static final int ENTRY_BYTES = Integer.BYTES + Double.BYTES;

  /** In the fewest bytes. */
  public static PackedVector of(double[] vector) {
    long[] needing = new long[Double.BYTES + 1];
    for (double counter : vector) {
      needing[widthOf(counter)]++;
    }
    int width =
        Collections.min(
            WIDTHS,
            Comparator.comparingLong(
                candidate ->
                    (long) candidate * vector.length
                        + ENTRY_BYTES * widerThan(candidate, needing)));
    ByteBuffer plane = ByteWriter.allocate((long) width * vector.length);
    ByteBuffer listed = ByteWriter.allocate(ENTRY_BYTES * widerThan(width, needing));
    for (int position = 0; position < vector.length; position++) {
      double counter = vector[position];
      if (widthOf(counter) > width) {
        listed.putInt(position).putDouble(counter);
      } else {
        switch (width) {
          case 1 -> plane.put(position, (byte) counter);
          case 2 -> plane.putShort(2 * position, (short) counter);
          case 4 -> plane.putInt(4 * position, (int) counter);
          case 8 -> plane.putDouble(8 * position, counter + 0.0);
          default -> {}
        }
      }
    }
    return new PackedVector(width, plane, listed.rewind());
  }

  private static int widthOf(double counter) {
    int whole = (int) counter;
    return whole != counter
        ? 8
        : (short) whole != whole ? 4 : (byte) whole != whole ? 2 : (whole | -whole) >>> 31;
  }

  private static long widerThan(int width, long[] needing) {
    return Arrays.stream(needing, width + 1, needing.length).sum();
  }

  /** Checks a vector of so many counters, and allocates nothing for them. */
  public static PackedVector read(ByteReader in, int size) {
    int width = in.intBetween(0, Double.BYTES, "width of counters");
    in.require(WIDTHS.contains(width), "its width of counters is " + width);
    int count = in.intBetween(0, size, "number of listed counters");
    ByteBuffer plane = in.take((long) width * size);
    ByteBuffer listed = in.take((long) count * ENTRY_BYTES);
    int previous = -1;
    for (int at = 0; at < listed.limit(); at += ENTRY_BYTES) {
      int position = listed.getInt(at);
      in.require(position > previous && position < size, "a listed counter is out of place");
      previous = position;
    }
    PackedVector vector = new PackedVector(width, plane, listed);
    in.require(vector.isFinite(), "a counter is NaN or infinite");
    return vector;
  }

  public boolean isFinite() {
    boolean finite = true;
    for (int at = 0; width == Double.BYTES && at < plane.limit(); at += Double.BYTES) {
      finite &= Double.isFinite(plane.getDouble(at));
    }
    for (int at = Integer.BYTES; at < listed.limit(); at += ENTRY_BYTES) {
      finite &= Double.isFinite(listed.getDouble(at));
    }
    return finite;
  }

  /** For travel between JVMs. */
  public void writeTo(ObjectOutputStream out) throws IOException {
    out.writeInt(width);
    for (ByteBuffer part : List.of(plane, listed)) {
      byte[] bytes = new byte[part.limit()];
      part.get(0, bytes);
      out.writeUnshared(bytes);
    }
  }

  public static PackedVector readFrom(ObjectInputStream in)
      throws IOException, ClassNotFoundException {
    return new PackedVector(
        in.readInt(),
        ByteBuffer.wrap((byte[]) in.readUnshared()).order(ByteOrder.LITTLE_ENDIAN),
        ByteBuffer.wrap((byte[]) in.readUnshared()).order(ByteOrder.LITTLE_ENDIAN));
  }

  public void write(ByteWriter out) {
    out.putInt(width).putInt(listed.limit() / ENTRY_BYTES).put(plane).put(listed);
  }

  /** How many bytes {@link #write} takes. */
  public int bytes() {
    return 2 * Integer.BYTES + plane.limit() + listed.limit();
  }

  public boolean isZero() {
    return width == 0 && listed.limit() == 0;
  }

  /** Adds a multiple of this vector to another. */
  public void addTo(double[] target, double factor) {
    switch (width) {
      case 1 -> {
        for (int i = 0; i < target.length; i++) {
          target[i] += factor * plane.get(i);
        }
      }
      case 2 -> {
        for (int i = 0; i < target.length; i++) {
          target[i] += factor * plane.getShort(2 * i);
        }
      }
      case 4 -> {
        for (int i = 0; i < target.length; i++) {
          target[i] += factor * plane.getInt(4 * i);
        }
      }
      case 8 -> {
        for (int i = 0; i < target.length; i++) {
          target[i] += factor * plane.getDouble(8 * i);
        }
      }
      default -> {}
    }
    for (int at = 0; at < listed.limit(); at += ENTRY_BYTES) {
      target[listed.getInt(at)] += factor * listed.getDouble(at + Integer.BYTES);
    }
  }
}
