package io.einsketch.internal.core.pass;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** Stands for one object in the key of a {@link Memory}, and does not keep it alive. */
public final class Same {
  private final WeakReference<Object> referent;
  private final int hash;

  public Same(Object object) {
    referent = new WeakReference<>(object);
    hash = System.identityHashCode(object);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    Object object = referent.get();
    return other == this
        || (object != null && other instanceof Same that && that.referent.refersTo(object));
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
