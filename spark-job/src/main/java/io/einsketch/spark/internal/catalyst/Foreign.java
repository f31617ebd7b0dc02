package io.einsketch.spark.internal.catalyst;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.lang3.ClassUtils;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.commons.lang3.reflect.MethodUtils;
import scala.Option;

/**
 * An object whose methods are called by name. A connector may be of any version, and in a class
 * loader that ours cannot see. Some of Spark's own types differ between the lines that one jar
 * serves.
 */
public record Foreign(Object value) {
  private static final Map<List<Object>, Optional<Method>> METHODS = new ConcurrentHashMap<>();

  /** A Scala object, such as the companion that makes the instances of a case class. */
  static Foreign object(String name) {
    try {
      return new Foreign(Class.forName(name + "$").getField("MODULE$").get(null));
    } catch (ReflectiveOperationException e) {
      throw new UnsupportedOperationException(name, e);
    }
  }

  /** Nothing if the connector lacks a method. Its table is then scanned, as any other is. */
  public static <T> Optional<T> ifKnown(Supplier<Optional<T>> calls) {
    try {
      return calls.get();
    } catch (UnsupportedOperationException unknown) {
      return Optional.empty();
    }
  }

  public boolean is(String className) {
    return value.getClass().getName().equals(className);
  }

  public boolean has(String method) {
    return find(method, new Object[0]).isPresent();
  }

  public Foreign call(String method, Object... arguments) {
    try {
      return new Foreign(
          find(method, arguments)
              .orElseThrow(() -> new UnsupportedOperationException(method))
              .invoke(value, arguments));
    } catch (InvocationTargetException e) {
      return ExceptionUtils.rethrow(e.getCause());
    } catch (IllegalAccessException e) {
      throw new UnsupportedOperationException(e);
    }
  }

  /** Of a list of Java's or Scala's, or of an option. */
  public Stream<Foreign> elements() {
    Object all = value instanceof Option<?> option ? option.toList() : value;
    List<?> list = all instanceof scala.collection.Seq<?> seq ? Catalyst.list(seq) : (List<?>) all;
    return list.stream().map(Foreign::new);
  }

  public double number() {
    return ((Number) value).doubleValue();
  }

  @Override
  public String toString() {
    return String.valueOf(value);
  }

  private Optional<Method> find(String name, Object[] arguments) {
    Class<?>[] types = ClassUtils.toClass(arguments);
    return METHODS.computeIfAbsent(
        List.of(value.getClass(), name, List.of(types)),
        unused ->
            Optional.ofNullable(MethodUtils.getMatchingMethod(value.getClass(), name, types))
                .filter(Method::trySetAccessible));
  }
}
