package io.einsketch.internal.core.pass;

import java.io.Serializable;

/** The result of a pass over some or all of an operand's rows. */
public record Scanned<S extends Summary<S>>(S summary, Tally tally) implements Serializable {
  /** Uses up both results. */
  public Scanned<S> merge(Scanned<S> other) {
    return new Scanned<>(summary.merge(other.summary), tally.plus(other.tally));
  }
}
