package io.einsketch.internal.core.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** Collects the fields that a {@link ByteReader} reads, without copying the long ones. */
public final class ByteWriter {
  private final List<ByteBuffer> fields = new ArrayList<>();

  static ByteBuffer allocate(long bytes) {
    return ByteBuffer.allocate(Math.toIntExact(bytes)).order(ByteOrder.LITTLE_ENDIAN);
  }

  ByteWriter put(ByteBuffer bytes) {
    fields.add(bytes);
    return this;
  }

  public ByteWriter putInt(int value) {
    return put(allocate(Integer.BYTES).putInt(0, value));
  }

  public ByteWriter putLong(long value) {
    return put(allocate(Long.BYTES).putLong(0, value));
  }

  public ByteWriter putLongs(long[] values) {
    ByteBuffer bytes = allocate((long) values.length * Long.BYTES);
    bytes.asLongBuffer().put(values);
    return put(bytes);
  }

  public ByteWriter putText(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return putInt(bytes.length).put(ByteBuffer.wrap(bytes));
  }

  long length() {
    return fields.stream().mapToLong(ByteBuffer::limit).sum();
  }

  void copyTo(ByteBuffer out) {
    fields.forEach(field -> out.put(field.duplicate()));
  }
}
