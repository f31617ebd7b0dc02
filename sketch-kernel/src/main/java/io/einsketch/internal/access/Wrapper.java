package io.einsketch.internal.access;

import io.einsketch.compress.CompressedTensor;
import io.einsketch.internal.join.stored.StoredSketch;
import io.einsketch.internal.tensor.compress.HigherOrderSketch;
import io.einsketch.stored.JoinSketch;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;

/**
 * Opens and makes a public class that wraps one internal object, in a private field named {@code
 * sketch} with a private constructor. Java has no visibility between package and public, and a
 * public accessor would be API for ever.
 */
public final class Wrapper<W, I> {
  public static final Wrapper<JoinSketch, StoredSketch> JOIN_SKETCH =
      new Wrapper<>(JoinSketch.class, StoredSketch.class);
  public static final Wrapper<CompressedTensor, HigherOrderSketch> COMPRESSED_TENSOR =
      new Wrapper<>(CompressedTensor.class, HigherOrderSketch.class);

  private final Class<I> inner;
  private final Constructor<W> constructor;
  private final Field field;

  private Wrapper(Class<W> wrapper, Class<I> inner) {
    this.inner = inner;
    try {
      constructor = wrapper.getDeclaredConstructor(inner);
      field = wrapper.getDeclaredField("sketch");
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(wrapper + " is not a wrapper", e);
    }
    constructor.setAccessible(true);
    field.setAccessible(true);
  }

  /** The caller must not change the object afterwards. */
  public W wrap(I value) {
    try {
      return constructor.newInstance(value);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot call " + constructor, e);
    }
  }

  /** The object itself, which the caller must not change. */
  public I unwrap(W wrapper) {
    try {
      return inner.cast(field.get(wrapper));
    } catch (IllegalAccessException e) {
      throw new LinkageError("cannot read " + field, e);
    }
  }
}
