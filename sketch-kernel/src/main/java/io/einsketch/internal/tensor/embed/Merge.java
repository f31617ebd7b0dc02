package io.einsketch.internal.tensor.embed;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.tensor.dense.Labelled;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/** A stage that maps the indices of two others to one. */
public sealed interface Merge extends Stage {
  /** Labels that are in use only during one stage. */
  int OUT = Integer.MIN_VALUE;

  int MIDDLE = OUT + 1;
  int ALPHA = OUT + 2;
  int BETA = OUT + 3;

  Stage left();

  Stage right();

  /** Applies this stage alone, to a tensor that has both indices. */
  Labelled fold(Labelled both);

  /** The same as folding the product of two tensors, the first with the left index. */
  default Labelled join(Labelled first, Labelled second, IntPredicate kept) {
    return fold(first.times(second, kept));
  }

  default Stream<Gaussian> ownGaussians() {
    return Stream.empty();
  }

  @Override
  default Stream<Gaussian> gaussians() {
    return Stream.of(left().gaussians(), right().gaussians(), ownGaussians())
        .flatMap(Function.identity());
  }

  @Override
  default int label() {
    return left().label();
  }

  @Override
  default List<Edge> edges() {
    return Stream.concat(left().edges().stream(), right().edges().stream()).toList();
  }

  @Override
  default Labelled within(Labelled tensor) {
    return fold(right().within(left().within(tensor)));
  }

  /** One Gaussian over both indices, as in the tree and train embeddings. */
  static Merge whole(Stage left, Stage right, int size, Seed seed) {
    return (long) left.size() * right.size() <= size
        ? new Fused(left, right)
        : new Whole(left, right, size, Gaussian.map(seed, size, left.size(), right.size()));
  }

  /**
   * The small network of C.1.
   *
   * @param skew c / b in the paper's terms, where the left side has the fewer free values
   */
  static Merge split(Stage left, Stage right, int size, double skew, Seed seed) {
    if ((long) left.size() * right.size() <= size) {
      return new Fused(left, right);
    }
    // Balances the two Gaussians' costs. With both indices of size m, this is sqrt(c m / b).
    int alpha =
        (int)
            Math.max(
                1,
                Math.min(
                    right.size(), Math.round(Math.sqrt(skew * size * right.size() / left.size()))));
    int beta = (right.size() + alpha - 1) / alpha;
    return new Split(
        left,
        right,
        size,
        alpha,
        beta,
        Gaussian.map(seed.child(1), size, alpha, left.size()),
        Gaussian.map(seed.child(2), size, size, beta));
  }

  /** Two indices that together are no longer than the size, and so lose nothing. */
  record Fused(Stage left, Stage right) implements Merge {
    @Override
    public int size() {
      return left.size() * right.size();
    }

    @Override
    public Labelled fold(Labelled both) {
      return both.regrouped(
          List.of(left.label(), right.label()), List.of(label()), List.of(size()));
    }
  }

  record Whole(Stage left, Stage right, int size, Gaussian map) implements Merge {
    @Override
    public Stream<Gaussian> ownGaussians() {
      return Stream.of(map);
    }

    @Override
    public Labelled fold(Labelled both) {
      return map.applyTo(both, OUT, left.label(), right.label()).renamed(OUT, label());
    }
  }

  /** The right index is padded to alpha x beta. One Gaussian takes in alpha, and the next beta. */
  record Split(
      Stage left, Stage right, int size, int alpha, int beta, Gaussian first, Gaussian second)
      implements Merge {
    @Override
    public Stream<Gaussian> ownGaussians() {
      return Stream.of(first, second);
    }

    @Override
    public Labelled fold(Labelled both) {
      return finish(start(splitRight(both)));
    }

    @Override
    public Labelled join(Labelled u, Labelled v, IntPredicate kept) {
      return finish(
          start(u)
              .times(splitRight(v), label -> label == MIDDLE || label == BETA || kept.test(label)));
    }

    private Labelled splitRight(Labelled tensor) {
      return tensor.regrouped(List.of(right.label()), List.of(ALPHA, BETA), List.of(alpha, beta));
    }

    private Labelled start(Labelled tensor) {
      return first.applyTo(tensor, MIDDLE, ALPHA, left.label());
    }

    private Labelled finish(Labelled tensor) {
      return second.applyTo(tensor, OUT, MIDDLE, BETA).renamed(OUT, label());
    }
  }

  /** Entry by entry, as in the Khatri-Rao embedding. */
  record Diagonal(Stage left, Stage right) implements Merge {
    @Override
    public int size() {
      return left.size();
    }

    @Override
    public Labelled join(Labelled first, Labelled second, IntPredicate kept) {
      return first.times(second.renamed(right.label(), label()), kept);
    }

    @Override
    public Labelled fold(Labelled both) {
      return both.diagonal(left.label(), right.label());
    }
  }
}
