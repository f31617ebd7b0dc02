package io.einsketch.internal.core.hash;

import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Deals the keys 0 to n - 1 to the buckets in a random order, so that their loads differ by at most
 * one. With few keys, random buckets would leave some empty and crowd others.
 *
 * @param turns for each key, its turn in the deal, times two, plus one for a negative sign
 */
public record EvenHash(int[] turns) implements CellHash {
  public static EvenHash draw(Seed seed, int length) {
    int[] order =
        IntStream.range(0, length)
            .boxed()
            .sorted(Comparator.comparingLong((Integer key) -> seed.hash(key)))
            .mapToInt(Integer::intValue)
            .toArray();
    Seed signs = seed.child("signs");
    int[] turns = new int[length];
    for (int turn = 0; turn < length; turn++) {
      turns[order[turn]] = 2 * turn + (int) (signs.hash(order[turn]) >>> 63);
    }
    return new EvenHash(turns);
  }

  @Override
  public void place(long[] keys, int count, int size, int[] cells) {
    for (int i = 0; i < count; i++) {
      cells[i] = turns[(int) keys[i]] % (2 * size);
    }
  }
}
