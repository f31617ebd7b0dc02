package io.einsketch.internal.tensor.compress;

import io.einsketch.internal.core.hash.EvenHash;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * One number that is read off an entry's index and hashed onto an axis of the sketch. It is usually
 * the index of one mode, but a reshaped mode has several, and a flattened tensor has one for all.
 *
 * @param digits from the most significant
 */
public record Coordinate(List<Digit> digits, int axis, Kind kind, long seed)
    implements Serializable {
  /** Even buckets need a table as long as the coordinate's range. */
  public static final int MAX_EVEN_LENGTH = 1 << 16;

  /** The value {@code index[mode] / divisor % length}. */
  public record Digit(int mode, long divisor, long length) implements Serializable {}

  public enum Kind {
    RANDOM,
    EVEN,
    UNHASHED
  }

  public static Coordinate ofMode(int mode, long length, int axis, Kind kind, long seed) {
    return new Coordinate(
        List.of(new Digit(mode, 1, length)), axis, kind, kind == Kind.UNHASHED ? 0 : seed);
  }

  double length() {
    return digits.stream().mapToDouble(digit -> (double) digit.length).reduce(1, (a, b) -> a * b);
  }

  Coordinate moved(UnaryOperator<Digit> change, int newAxis) {
    return new Coordinate(digits.stream().map(change).toList(), newAxis, kind, seed);
  }

  /** With its modes and its axis numbered so much higher. */
  public Coordinate shifted(int by) {
    return moved(digit -> new Digit(digit.mode + by, digit.divisor, digit.length), axis + by);
  }

  /** Whether it is exactly the index of a mode of this length. */
  boolean isWhole(int mode, long modeLength) {
    return digits.equals(List.of(new Digit(mode, 1, modeLength)));
  }

  /** Its value for each row of a batch of indices. */
  long[] read(Rows indices, long[] scratch) {
    Arrays.fill(scratch, 0, indices.size(), 0);
    for (Digit digit : digits) {
      long[] column = indices.column(digit.mode);
      for (int row = 0; row < indices.size(); row++) {
        long shifted = digit.divisor == 1 ? column[row] : column[row] / digit.divisor;
        scratch[row] =
            scratch[row] * digit.length
                + (shifted < digit.length ? shifted : shifted % digit.length);
      }
    }
    return scratch;
  }

  public CountSketch hash(int repetition, int size) {
    Seed own = new Seed(seed).child(repetition);
    return switch (kind) {
      case RANDOM -> CountSketch.drawFast(own, size);
      case EVEN -> new CountSketch(EvenHash.draw(own, (int) length()), size, false);
      case UNHASHED ->
          new CountSketch(
              (keys, count, unused, cells) ->
                  IntStream.range(0, count).forEach(row -> cells[row] = (int) keys[row] << 1),
              size,
              false);
    };
  }

  /** The chance that two different values share a bucket. */
  double collisionChance(int size) {
    double length = length();
    double fewer = Math.floor(length / size);
    return switch (kind) {
      case RANDOM -> 1.0 / size;
      case EVEN ->
          length < 2
              ? 0
              : (size * fewer * (fewer - 1) + 2 * fewer * (length % size))
                  / (length * (length - 1));
      case UNHASHED -> 0;
    };
  }
}
