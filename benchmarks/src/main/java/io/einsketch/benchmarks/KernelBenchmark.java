package io.einsketch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Shard;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.TensorSketch;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.TensorSketchPass;
import io.einsketch.internal.join.method.convolution.ConvolutionEstimator;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import org.apache.spark.util.sketch.CountMinSketch;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The kernel's inner loops under JMH, in nanoseconds. An update's time includes making the sketch.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(2)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 4, time = 1)
public class KernelBenchmark {
  private static final int ROWS = 1 << 22;
  private static final int DEPTH = 5;
  private static final Network CHAIN =
      Network.of(List.of(Operand.of("a", 0), Operand.of("ab", 0, 1), Operand.of("b", 1)));

  @Param({"4096", "262144"})
  public int width;

  private final Rows single = new Rows(1, ROWS);
  private final Rows pairs = new Rows(2, ROWS);
  private final byte[][] strings = new byte[ROWS][];
  private final List<Counters> sketches = new ArrayList<>();

  @Setup
  public void generate() {
    SplittableRandom random = new SplittableRandom(1);
    for (int row = 0; row < ROWS; row++) {
      long key = random.nextLong(5_000_000);
      single.add(1, key);
      pairs.add(1, key, random.nextLong(1_000_000));
      strings[row] = ("customer-" + key).getBytes(UTF_8);
    }
    sketches.addAll(List.of(oneKey(), twoKeys(), oneKey()));
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public Counters oneKey() {
    return sketch(shard(0, CountSketch::drawFast), single);
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public Counters oneKeyFourWise() {
    return sketch(shard(0, CountSketch::draw), single);
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public CountMinSketch oneKeySparkCountMin() {
    CountMinSketch sketch = CountMinSketch.create(DEPTH, width, 1);
    for (long key : single.column(0)) {
      sketch.addLong(key);
    }
    return sketch;
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public Counters twoKeys() {
    return sketch(shard(1, CountSketch::drawFast), pairs);
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public Counters strings() {
    Shard<Counters> shard = shard(0, CountSketch::drawFast);
    Rows batch = Rows.batch(1);
    for (int start = 0; start < ROWS; start += Rows.BATCH) {
      batch.setSize(0);
      for (int row = start; row < start + Rows.BATCH; row++) {
        batch.add(1, Fingerprints.ofBytes(strings[row]));
      }
      shard.add(batch);
    }
    return shard.finish().summary();
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public CountMinSketch stringsSparkCountMin() {
    CountMinSketch sketch = CountMinSketch.create(DEPTH, width, 1);
    for (byte[] key : strings) {
      sketch.addBinary(key);
    }
    return sketch;
  }

  @Benchmark
  public Counters merge() {
    return sketches.get(0).merge(sketches.get(2));
  }

  /** From three sketches to an estimate and its variance. The FFT takes long to compile. */
  @Benchmark
  @Warmup(iterations = 20, time = 1)
  public RepeatedEstimate combine() {
    return new ConvolutionEstimator().combine(CHAIN, sketches);
  }

  private Shard<Counters> shard(int id, BiFunction<Seed, Integer, CountSketch> family) {
    Relation relation = CHAIN.relations().get(id);
    Budget budget = new Budget(width, DEPTH, new Seed(1));
    List<IndexSet> modes = relation.indices().stream().mapToObj(IndexSet::of).toList();
    List<TensorSketch> hashes =
        budget.draw(
            seed ->
                new TensorSketch(
                    modes.stream()
                        .map(mode -> family.apply(seed.child(mode.bits()), width))
                        .toList()));
    return new Shard<>(new TensorSketchPass(relation, modes, hashes, budget));
  }

  private static Counters sketch(Shard<Counters> shard, Rows rows) {
    rows.forEachBatch(shard::add);
    return shard.finish().summary();
  }
}
