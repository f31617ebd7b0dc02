package io.einsketch.internal.tensor.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.format.ByteReader;
import io.einsketch.internal.core.format.ByteWriter;
import io.einsketch.internal.core.format.Envelope;
import io.einsketch.internal.core.format.PackedVector;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The bytes of a compressed tensor. The manual's page on formats describes them. */
public final class TensorSketchFile {
  public static final Envelope<HigherOrderSketch> ENVELOPE =
      new Envelope<>(
          "EINSTENS",
          "tensor sketch",
          List.of(new Envelope.Version<>(1, 1, TensorSketchFile::readVersion1)));

  private static final int MAX_PARTS = 1024;
  private static final List<Coordinate.Kind> KINDS =
      List.of(Coordinate.Kind.RANDOM, Coordinate.Kind.EVEN, Coordinate.Kind.UNHASHED);

  private TensorSketchFile() {}

  public static byte[] write(HigherOrderSketch sketch) {
    Hashing hashing = sketch.hashing();
    ByteWriter out = new ByteWriter().putInt(hashing.repetitions()).putInt(hashing.shape().size());
    hashing.shape().forEach(out::putLong);
    out.putInt(hashing.sizes().size());
    hashing.sizes().forEach(out::putInt);
    out.putInt(hashing.coordinates().size());
    for (Coordinate coordinate : hashing.coordinates()) {
      out.putInt(coordinate.axis())
          .putInt(KINDS.indexOf(coordinate.kind()))
          .putLong(coordinate.seed())
          .putInt(coordinate.digits().size());
      coordinate
          .digits()
          .forEach(
              digit -> out.putInt(digit.mode()).putLong(digit.divisor()).putLong(digit.length()));
    }
    for (int repetition = 0; repetition < hashing.repetitions(); repetition++) {
      PackedVector vector = PackedVector.of(sketch.counters().vector(repetition));
      if (!vector.isFinite()) {
        throw new BadInputException("a counter of the sketch has overflowed");
      }
      vector.write(out);
    }
    return ENVELOPE.seal(out);
  }

  public static HigherOrderSketch read(byte[] file) {
    return ENVELOPE.read(file);
  }

  private static HigherOrderSketch readVersion1(ByteReader in) {
    int repetitions = in.intBetween(1, Hashing.MAX_REPETITIONS, "number of repetitions");
    List<Long> shape = list(in, "order", in::nextLong);
    List<Integer> sizes =
        list(in, "number of axes", () -> in.intBetween(1, Integer.MAX_VALUE, "size"));
    List<Coordinate> coordinates =
        list(in, "number of coordinates", () -> coordinate(in, shape, sizes));
    Hashing hashing;
    try {
      hashing = new Hashing(shape, sizes, coordinates, repetitions);
    } catch (BadInputException e) {
      throw in.damaged(String.valueOf(e.getMessage()));
    }
    List<PackedVector> vectors =
        Stream.generate(() -> PackedVector.read(in, hashing.counters()))
            .limit(repetitions)
            .toList();
    in.requireEnd();
    HigherOrderSketch sketch = HigherOrderSketch.zero(hashing);
    IntStream.range(0, repetitions)
        .forEach(
            repetition -> vectors.get(repetition).addTo(sketch.counters().vector(repetition), 1));
    return sketch;
  }

  private static Coordinate coordinate(ByteReader in, List<Long> shape, List<Integer> sizes) {
    int axis = in.intBetween(0, sizes.size() - 1, "axis");
    Coordinate.Kind kind = KINDS.get(in.intBetween(0, KINDS.size() - 1, "kind of buckets"));
    long seed = in.nextLong();
    Coordinate coordinate =
        new Coordinate(
            list(
                in,
                "number of digits",
                () ->
                    new Coordinate.Digit(
                        in.intBetween(0, shape.size() - 1, "mode"), in.nextLong(), in.nextLong())),
            axis,
            kind,
            seed);
    double longest =
        kind == Coordinate.Kind.RANDOM
            ? Double.MAX_VALUE
            : kind == Coordinate.Kind.EVEN ? Coordinate.MAX_EVEN_LENGTH : sizes.get(axis);
    in.require(
        coordinate.digits().stream().allMatch(digit -> digit.divisor() > 0 && digit.length() > 0)
            && coordinate.length() <= longest,
        "a coordinate is out of range");
    return coordinate;
  }

  private static <T> List<T> list(ByteReader in, String count, Supplier<T> item) {
    return Stream.generate(item).limit(in.intBetween(1, MAX_PARTS, count)).toList();
  }
}
