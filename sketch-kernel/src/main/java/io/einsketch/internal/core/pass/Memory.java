package io.einsketch.internal.core.pass;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Values that took scans to find, within so many bytes. The least recently used is forgotten first.
 * Many threads may share it, so no value may change.
 */
public final class Memory {
  /** What a key and the objects around a value are taken to need. */
  private static final int ENTRY_BYTES = 4096;

  private record Entry(Object value, long bytes) {}

  private final long maxBytes;
  private final Map<Object, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  public Memory(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  /** The key has to tell the type of the value. */
  @SuppressWarnings("unchecked")
  public synchronized <T> Optional<T> find(Object key) {
    return Optional.ofNullable(entries.get(key)).map(entry -> (T) entry.value);
  }

  /** Does nothing if the key has a value already, or this one would take all the room. */
  public synchronized void keep(Object key, Object value, long valueBytes) {
    Entry entry = new Entry(value, valueBytes + ENTRY_BYTES);
    if (entry.bytes <= maxBytes && entries.putIfAbsent(key, entry) == null) {
      bytes += entry.bytes;
      for (Iterator<Entry> oldest = entries.values().iterator();
          bytes > maxBytes;
          oldest.remove()) {
        bytes -= oldest.next().bytes;
      }
    }
  }

  public synchronized void clear() {
    entries.clear();
    bytes = 0;
  }
}
