package io.einsketch.spark.internal.run;

import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import org.apache.commons.io.input.ClassLoaderObjectInputStream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/**
 * Our values as bytes, on their way between JVMs. Kryo cannot rebuild records, and may be told to
 * refuse any class that the application did not register, so it is given nothing but bytes.
 */
final class Serialized {
  /** Small enough for G1 to treat as an ordinary object. */
  private static final int CHUNK_BYTES = 1 << 18;

  /** Arrays are equal only to themselves, and Spark keeps one of each broadcast in a JVM. */
  private static final Map<byte[][], Object> BROADCAST_VALUES = new WeakHashMap<>();

  private Serialized() {}

  static byte[][] of(Object value) {
    Chunks chunks = new Chunks();
    try (ObjectOutputStream out =
        new ObjectOutputStream(new BufferedOutputStream(chunks, CHUNK_BYTES))) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return chunks.written.toArray(byte[][]::new);
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The caller wrote the bytes.
  static <T> T read(byte[][] chunks) {
    InputStream bytes =
        new SequenceInputStream(
            Collections.enumeration(Stream.of(chunks).map(ByteArrayInputStream::new).toList()));
    try (ObjectInputStream in =
        new ClassLoaderObjectInputStream(Serialized.class.getClassLoader(), bytes)) {
      return (T) in.readObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException("the driver and the executors have different jars", e);
    }
  }

  /** A value that all the tasks of a JVM share. */
  record Shared<T>(Broadcast<byte[][]> broadcast) implements Serializable, AutoCloseable {
    static <T> Shared<T> of(JavaSparkContext context, T value) {
      byte[][] chunks = Serialized.of(value);
      synchronized (BROADCAST_VALUES) {
        BROADCAST_VALUES.put(chunks, value);
      }
      return new Shared<>(context.broadcast(chunks));
    }

    @SuppressWarnings("unchecked") // The bytes are those of a T.
    T value() {
      byte[][] chunks = broadcast.value();
      synchronized (BROADCAST_VALUES) {
        return (T) BROADCAST_VALUES.computeIfAbsent(chunks, Serialized::read);
      }
    }

    @Override
    public void close() {
      broadcast.destroy();
    }
  }

  private static final class Chunks extends OutputStream {
    private final List<byte[]> written = new ArrayList<>();

    @Override
    public void write(int value) {
      written.add(new byte[] {(byte) value});
    }

    @Override
    public void write(byte[] bytes, int start, int length) {
      for (int from = start; from < start + length; from += CHUNK_BYTES) {
        written.add(Arrays.copyOfRange(bytes, from, Math.min(start + length, from + CHUNK_BYTES)));
      }
    }
  }
}
