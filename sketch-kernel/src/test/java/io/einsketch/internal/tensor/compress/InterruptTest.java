package io.einsketch.internal.tensor.compress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.sketch.Spectrum;
import io.einsketch.tensor.Tensor;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.visnow.jlargearrays.ConcurrencyUtils;

/** The sizes reach each of JTransforms's algorithms: split radix, mixed radix and Bluestein's. */
class InterruptTest {
  private final ExecutorService usualPool = ConcurrencyUtils.getThreadPool();
  private final int usualThreads = ConcurrencyUtils.getNumberOfThreads();

  @BeforeEach
  void splitEvenOnOneCore() {
    ConcurrencyUtils.setNumberOfThreads(2);
  }

  @AfterEach
  void restore() {
    Thread.interrupted();
    ConcurrencyUtils.setThreadPool(usualPool);
    ConcurrencyUtils.setNumberOfThreads(usualThreads);
  }

  @ParameterizedTest
  @ValueSource(ints = {16, 1 << 15, 30_000, 2053})
  void anInterruptThatCameEarlierThrowsAndStays(int size) {
    Spectrum spectrum = Spectrum.of(new double[size]);
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> Spectrum.of(new double[size]))
        .isInstanceOf(CancellationException.class);
    assertThatThrownBy(spectrum::inverse).isInstanceOf(CancellationException.class);
    assertThat(Thread.interrupted()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 13, 1 << 16, 1031, 10_007})
  void anInterruptHalfWayThrowsAndSpoilsNoLaterTransform(int size) {
    double[] vector = new Random(size).doubles(size).toArray();
    assertThrowsIfInterruptedHalfWay(() -> Spectrum.of(vector));
    Spectrum spectrum = Spectrum.of(vector);
    assertThrowsIfInterruptedHalfWay(spectrum::inverse);
    assertThat(spectrum.inverse()).containsExactly(vector, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 12, 1031})
  void soDoesOneInAConvolutionOfSeveralDimensions(int size) {
    Tensor tensor = Tensor.gaussian(1, size, 2);
    Fourier fourier = new Fourier(tensor.shape());
    assertThrowsIfInterruptedHalfWay(() -> fourier.convolve(List.of(tensor, tensor)));
  }

  /** Interrupts the caller when JTransforms hands out a piece, which waits until it has left. */
  private void assertThrowsIfInterruptedHalfWay(Runnable transform) {
    Thread caller = Thread.currentThread();
    AtomicBoolean first = new AtomicBoolean(true);
    CompletableFuture<Boolean> left = new CompletableFuture<>();
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(0, 64, 1, TimeUnit.SECONDS, new SynchronousQueue<>()) {
          @Override
          protected void beforeExecute(Thread worker, Runnable piece) {
            if (first.getAndSet(false)) {
              caller.interrupt();
              left.join();
            }
          }
        };
    ConcurrencyUtils.setThreadPool(pool);
    try {
      assertThatThrownBy(transform::run).isInstanceOf(CancellationException.class);
      assertThat(Thread.interrupted()).isTrue();
    } finally {
      ConcurrencyUtils.setThreadPool(usualPool);
      left.complete(true);
      awaitAbandonedTransforms();
    }
  }

  /** Their pieces would otherwise set off the next interrupt. */
  private static void awaitAbandonedTransforms() {
    while (Thread.getAllStackTraces().values().stream()
        .flatMap(Stream::of)
        .anyMatch(frame -> frame.getClassName().matches("org.jtransforms.*|.*\\.Fourier"))) {
      Thread.onSpinWait();
    }
  }
}
