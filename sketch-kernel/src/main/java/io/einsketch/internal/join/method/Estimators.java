package io.einsketch.internal.join.method;

import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.network.Network;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The estimator of each {@link Method}. That enum is the registry: its constant {@code NAME} stands
 * for the class {@code name.NameEstimator} below this package. The classes are found by name so
 * that the public enum depends on none of them.
 */
public final class Estimators {
  private static final Map<Method, Estimator> ALL =
      Stream.of(Method.values())
          .collect(Collectors.toUnmodifiableMap(method -> method, Estimators::create));

  private Estimators() {}

  public static Estimator of(Method method) {
    return requireNonNull(ALL.get(method));
  }

  /** The methods whose estimators pass a test, in the registry's order. */
  public static List<Method> matching(Predicate<Estimator> test) {
    return Stream.of(Method.values()).filter(method -> test.test(of(method))).toList();
  }

  /** Such as "auto, sample or convolution". */
  public static String names(Predicate<Estimator> test) {
    return matching(test).stream()
        .map(Method::toString)
        .collect(Collectors.joining(", "))
        .replaceFirst(", (\\w+)$", " or $1");
  }

  /** Refuses a network whose shape a method cannot take. */
  public static void requireShape(Method method, Network network) {
    if (!network.outputs().isEmpty()) {
      require(method, Capability.GROUPS, "gives no groups");
    }
    for (Network part : network.closed().components()) {
      if (!part.isAcyclic()) {
        String cycle =
            part.core().relations().stream().map(Relation::name).collect(Collectors.joining(", "));
        require(method, Capability.CYCLES, "needs an acyclic join, but " + cycle + " form a cycle");
      }
    }
  }

  /** Refuses a method that lacks a capability, and names those that have it. */
  public static void require(Method method, Capability capability, String otherwise) {
    Predicate<Estimator> capable = estimator -> estimator.capabilities().contains(capability);
    if (!capable.test(of(method))) {
      throw new BadInputException(
          "method %s %s; use %s".formatted(method, otherwise, names(capable)));
    }
  }

  private static Estimator create(Method method) {
    String name =
        "%s.%s.%s%sEstimator"
            .formatted(
                Estimators.class.getPackageName(),
                method,
                method.name().charAt(0),
                method.toString().substring(1));
    try {
      return Class.forName(name).asSubclass(Estimator.class).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("method " + method + " needs the class " + name, e);
    }
  }
}
