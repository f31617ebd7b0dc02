package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.function.Predicate;

/**
 * The buckets of a count sketch, as whole numbers of a few bits each. A bucket whose value does not
 * fit holds the least one that does, and the difference goes to a table beside them.
 *
 * <p>Most of the time goes to cache misses. They overlap only in a short loop in which no branch
 * waits for a counter, so each step has a loop of its own.
 */
final class SignedCounters implements Serializable {
  private final int size;
  private final int width;

  /** The logarithm of the width. */
  private final int shift;

  private final int least;
  private final int[] words;
  private final WeightTable excess = new WeightTable(1);

  @SuppressWarnings("UnusedVariable") // It keeps the compiler from dropping the loads.
  private transient int prefetched;

  /** Takes a width of 2, 4, 8, 16 or 32 bits. */
  SignedCounters(int size, int width) {
    this.size = size;
    this.width = width;
    shift = Integer.numberOfTrailingZeros(width);
    least = -1 << (width - 1);
    words = new int[wordOf(size) + 1];
  }

  int size() {
    return size;
  }

  long bytes() {
    return (long) words.length * Integer.BYTES + excess.bytes();
  }

  /** Takes rows of a bucket and a whole amount. */
  void add(Rows batch) {
    long[] buckets = batch.column(0);
    prefetch(buckets, batch.size());
    Rows spilled = new Rows(1, 0);
    for (int row = addWhileTheyFit(batch, 0);
        row < batch.size();
        row = addWhileTheyFit(batch, row + 1)) {
      int bucket = (int) buckets[row];
      int held = valueOf(bucket, words[wordOf(bucket)]);
      replace(bucket, held, least);
      spilled.add(batch.weights()[row] + held - least, bucket);
    }
    if (spilled.size() > 0) {
      excess.add(spilled);
    }
  }

  /** Multiplies each weight by the sign and the bucket of its {@link Cell}. Not at 32 bits. */
  void multiply(int[] cells, double[] weights, int count) {
    int[] values = new int[count];
    int[] overflowing = new int[count];
    gather(cells, values, count);
    int overflows = extract(cells, values, count, overflowing);
    for (int row = 0; row < count; row++) {
      weights[row] *= values[row];
    }
    for (int position = 0; position < overflows; position++) {
      int row = overflowing[position];
      // Dividing by a power of two loses nothing.
      weights[row] *= (least + excess.weightOf(Cell.bucket(cells[row]))) / least;
    }
  }

  /**
   * Hands out rows of a bucket and its value, in ascending order, for as long as the action returns
   * true. It may change them. Most buckets of value zero are left out.
   *
   * @param folds how often to halve the buckets, by adding up neighbours; at most five
   * @return whether it came to the end
   */
  boolean whileEachBatch(int folds, Predicate<Rows> action) {
    Rows batch = Rows.batch(1);
    for (int first = 0; first < words.length; first += Integer.SIZE) {
      int end = Math.min(words.length, first + Integer.SIZE);
      collect(first, end, batch);
      if (end == words.length || batch.size() > Rows.BATCH - Integer.SIZE * Integer.SIZE / width) {
        fold(batch, folds);
        if (!action.test(batch)) {
          return false;
        }
        batch.setSize(0);
      }
    }
    return true;
  }

  private void prefetch(long[] buckets, int count) {
    int loaded = 0;
    for (int row = 0; row < count; row++) {
      loaded += words[wordOf((int) buckets[row])];
    }
    prefetched = loaded;
  }

  /** Returns the first row that does not fit, or else the end. */
  private int addWhileTheyFit(Rows batch, int first) {
    long[] buckets = batch.column(0);
    double[] amounts = batch.weights();
    for (int row = first; row < batch.size(); row++) {
      int bucket = (int) buckets[row];
      int held = valueOf(bucket, words[wordOf(bucket)]);
      long sum = held + (long) amounts[row];
      if (held == least || (sum - least) >>> width != 0) {
        return row;
      }
      replace(bucket, held, (int) sum);
    }
    return batch.size();
  }

  private void gather(int[] cells, int[] found, int count) {
    for (int row = 0; row < count; row++) {
      found[row] = words[wordOf(Cell.bucket(cells[row]))];
    }
  }

  /** Turns words into signed values. Lists the rows that may have an excess, and counts those. */
  private int extract(int[] cells, int[] values, int count, int[] overflowing) {
    int overflows = 0;
    for (int row = 0; row < count; row++) {
      int value = valueOf(Cell.bucket(cells[row]), values[row]);
      overflowing[overflows] = row;
      overflows += (int) (((long) value - least - 1) >>> 63);
      values[row] = value * Cell.sign(cells[row]);
    }
    return overflows;
  }

  /** Appends the counters of up to 32 words. */
  private void collect(int firstWord, int endWord, Rows batch) {
    int used = 0;
    for (int word = firstWord; word < endWord; word++) {
      used |= (words[word] | -words[word]) >>> 31 << word;
    }
    long[] buckets = batch.column(0);
    double[] values = batch.weights();
    int count = batch.size();
    for (; used != 0; used &= used - 1) {
      int word = firstWord + Integer.numberOfTrailingZeros(used);
      for (int bits = words[word]; bits != 0; count++) {
        int bucket = (word << (5 - shift)) + (Integer.numberOfTrailingZeros(bits) >>> shift);
        int value = valueOf(bucket, bits);
        buckets[count] = bucket;
        values[count] = value == least ? value + excess.weightOf(bucket) : value;
        bits ^= inPlace(bucket, value);
      }
    }
    batch.setSize(count);
  }

  private static void fold(Rows batch, int folds) {
    if (folds == 0) {
      return;
    }
    long[] buckets = batch.column(0);
    double[] values = batch.weights();
    int last = -1;
    long previous = -1;
    long sum = 0;
    for (int row = 0; row < batch.size(); row++) {
      long bucket = buckets[row] >>> folds;
      long isNew = (previous - bucket) >>> 63;
      sum = (sum & (isNew - 1)) + (long) values[row];
      last += (int) isNew;
      buckets[last] = bucket;
      values[last] = (double) sum;
      previous = bucket;
    }
    batch.setSize(last + 1);
  }

  private int wordOf(int bucket) {
    return bucket >>> (5 - shift);
  }

  /** Java shifts an int by the distance modulo 32. */
  private int valueOf(int bucket, int word) {
    return word << (~bucket << shift) >> -width;
  }

  /** A word with one counter's bits, and zeros around them. */
  private int inPlace(int bucket, int value) {
    return value << -width >>> (~bucket << shift);
  }

  private void replace(int bucket, int held, int value) {
    words[wordOf(bucket)] ^= inPlace(bucket, held ^ value);
  }
}
