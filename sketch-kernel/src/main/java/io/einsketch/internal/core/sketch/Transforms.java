package io.einsketch.internal.core.sketch;

import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jtransforms.fft.DoubleFFT_1D;
import org.jtransforms.utils.CommonUtils;

/**
 * Keeps interrupts away from JTransforms. It splits a long transform among threads, and if it is
 * interrupted while it waits for them, it goes on with unfinished numbers and often clears the
 * flag. So such work runs on a thread that nobody interrupts, and the caller waits for that.
 */
public final class Transforms {
  private static final ExecutorService THREADS =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "einsketch-fft");
            thread.setDaemon(true);
            return thread;
          });

  private Transforms() {}

  /** Planning for a size with a large prime factor runs a transform too. */
  public static DoubleFFT_1D plan(int size) {
    return compute(size, () -> new DoubleFFT_1D(size));
  }

  /**
   * Runs transforms of one size. After an interrupt they may still be writing to their array, which
   * the caller must therefore not share.
   *
   * @throws CancellationException if this thread is interrupted, which it then stays
   */
  public static void run(int size, Runnable transforms) {
    compute(
        size,
        () -> {
          transforms.run();
          return true;
        });
  }

  private static <T> T compute(int size, Supplier<T> work) {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("interrupted");
    }
    if (!mayBeSplit(size)) {
      return work.get();
    }
    try {
      return THREADS.submit(work::get).get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new IllegalStateException("a Fourier transform failed", e.getCause());
    }
  }

  /**
   * A complex number is two doubles, and Bluestein's algorithm pads to under four times as many.
   */
  private static boolean mayBeSplit(int size) {
    long doubles = (CommonUtils.isPowerOf2(size) ? 2L : 8L) * size;
    return doubles >= CommonUtils.getThreadsBeginN_1D_FFT_2Threads();
  }
}
