package io.einsketch.stored;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.stored.SketchSum;
import io.einsketch.internal.stored.StoredJoin;
import io.einsketch.internal.stored.StoredSketch;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sketch of one relation of a join. Immutable. */
public final class JoinSketch {

  private final StoredSketch sketch;

  private JoinSketch(StoredSketch sketch) {
    this.sketch = sketch;
  }

  /**
   * Reads a sketch file's contents, or a value of the SQL functions.
   *
   * @throws BadInputException if the bytes are damaged, truncated or from a newer release
   */
  public static JoinSketch fromBytes(byte[] bytes) {
    return new JoinSketch(StoredSketch.read(bytes.clone()));
  }

  public byte[] toBytes() {
    return sketch.toBytes();
  }

  /** The sketch of the rows of both. */
  public JoinSketch merge(JoinSketch other) {
    return new JoinSketch(new SketchSum().add(sketch).add(other.sketch).pack());
  }

  /** The sketch without rows that were added to it earlier. */
  public JoinSketch subtract(JoinSketch other) {
    return new JoinSketch(new SketchSum().add(sketch).subtract(other.sketch).pack());
  }

  /** Estimates a join from at least one sketch of each of its relations, in any order. */
  public static Estimate estimate(JoinSketch... sketches) {
    return estimate(List.of(sketches), Options.defaults());
  }

  /** Of the options, only the confidence and max memory apply. */
  public static Estimate estimate(Collection<JoinSketch> sketches, Options options) {
    StoredJoin join = new StoredJoin(options);
    sketches.forEach(part -> join.add(part.sketch));
    return join.estimate("from stored sketches");
  }

  /** The relation's alias in lower case; empty if the sketch was made without a network. */
  public String relation() {
    return sketch.role().relation();
  }

  /** The rows that were sketched, less those of subtracted sketches. */
  public long rows() {
    return sketch.rows();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof JoinSketch that && Arrays.equals(toBytes(), that.toBytes());
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(toBytes());
  }

  /** The header, a field to a line. */
  @Override
  public String toString() {
    return sketch.toString();
  }
}
