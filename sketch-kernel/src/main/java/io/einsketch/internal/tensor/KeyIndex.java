package io.einsketch.internal.tensor;

import io.einsketch.internal.hash.Fingerprints;
import java.util.Arrays;

/** Numbers distinct keys 0, 1, 2... in order of first appearance. */
public final class KeyIndex {
  public static final int ABSENT = -1;

  private long[] keys;

  /** Open addressing, at most half full; a slot holds a key's number plus one. */
  private int[] slots;

  private int size;

  public KeyIndex(int expected) {
    keys = new long[Math.max(expected, 16)];
    slots = new int[Integer.highestOneBit(keys.length - 1) * 4];
  }

  public int size() {
    return size;
  }

  public int find(long key) {
    return slots[slotOf(key)] - 1;
  }

  /** The key's number, which is new if it equals the size before the call. */
  public int intern(long key) {
    int slot = slotOf(key);
    if (slots[slot] != 0) {
      return slots[slot] - 1;
    }
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, size + size / 2);
    }
    keys[size++] = key;
    slots[slot] = size;
    if (size * 2 > slots.length) {
      slots = new int[slots.length * 2];
      for (int number = 0; number < size; number++) {
        slots[slotOf(keys[number])] = number + 1;
      }
    }
    return size - 1;
  }

  private int slotOf(long key) {
    int mask = slots.length - 1;
    int slot = (int) Fingerprints.mix(key) & mask;
    while (slots[slot] != 0 && keys[slots[slot] - 1] != key) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
}
