package io.einsketch.internal.core.pass;

import java.util.List;

/**
 * A pass without the numbers of its relation and indices. Passes of equal form make the same
 * summary of the same rows, whatever join each is for.
 *
 * @param work all that decides the summary, if that turns out {@linkplain Summary#isExact exact}
 * @param draws what decides it further if not, such as a seed
 */
public record PassForm(List<Object> work, Object draws) {
  /** For a pass of some class that leaves nothing to chance, or whose summary is never exact. */
  public static PassForm of(Object... work) {
    return new PassForm(List.of(work), List.of());
  }

  public PassForm drawing(Object more) {
    return new PassForm(work, more);
  }
}
