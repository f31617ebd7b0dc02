import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.Type;

/**
 * Lists what the jar that is named needs of Spark and Scala, and the class path lacks. The JVM
 * would find each only when a query came to that line of code.
 */
public final class Linkage {
  // The tags of a class file's constants.
  private static final int CLASS = 7;
  private static final int FIELD = 9;
  private static final int METHOD = 10;
  private static final int INTERFACE_METHOD = 11;

  private static final Set<String> FAULTS = new TreeSet<>();
  private static int checked;

  private Linkage() {}

  public static void main(String[] arguments) throws IOException {
    try (JarFile jar = new JarFile(arguments[0])) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        if (entry.getName().matches("io/einsketch/(spark|cli)/.*\\.class")) {
          check(new ClassReader(jar.getInputStream(entry)));
        }
      }
    }
    FAULTS.forEach(System.out::println);
    System.out.printf("%d references checked, %d faults%n", checked, FAULTS.size());
    System.exit(FAULTS.isEmpty() && checked > 0 ? 0 : 1);
  }

  private static void check(ClassReader file) {
    String name = file.getClassName();
    try {
      abstractMethodsOf(load(name)).forEach(method -> FAULTS.add(name + " lacks " + method));
    } catch (ClassNotFoundException | LinkageError e) {
      FAULTS.add(name + ": " + e);
    }
    for (int item = 1; item < file.getItemCount(); item++) {
      try {
        if (file.getItem(item) > 0) {
          checkConstant(file, file.getItem(item));
        }
      } catch (ClassNotFoundException | LinkageError e) {
        FAULTS.add(name + ": " + e);
      }
    }
  }

  private static void checkConstant(ClassReader file, int at) throws ClassNotFoundException {
    char[] buffer = new char[file.getMaxStringLength()];
    int tag = file.readByte(at - 1);
    if (tag == CLASS) {
      load(file.readUTF8(at, buffer));
    } else if (tag == FIELD || tag == METHOD || tag == INTERFACE_METHOD) {
      Class<?> owner = load(file.readClass(at, buffer));
      int nameAndType = file.getItem(file.readUnsignedShort(at + 2));
      String member = file.readUTF8(nameAndType, buffer) + file.readUTF8(nameAndType + 2, buffer);
      boolean fits = tag == FIELD || owner.isInterface() == (tag == INTERFACE_METHOD);
      // The JDK is the same on every line, and its method handles take any arguments.
      if (owner.getClassLoader() != null) {
        checked++;
        if (!fits || !declares(owner, member)) {
          FAULTS.add(file.getClassName() + " needs " + owner.getName() + "." + member);
        }
      }
    }
  }

  private static boolean declares(Class<?> owner, String member) {
    return Stream.of(owner.getDeclaredConstructors())
            .anyMatch(own -> member.equals("<init>" + Type.getConstructorDescriptor(own)))
        || Stream.concat(withParents(owner), Stream.of(Object.class))
            .flatMap(
                type ->
                    Stream.concat(
                        Stream.of(type.getDeclaredMethods()).map(Linkage::signature),
                        Stream.of(type.getDeclaredFields())
                            .map(field -> field.getName() + field.getType().descriptorString())))
            .anyMatch(member::equals);
  }

  private static Stream<String> abstractMethodsOf(Class<?> type) {
    return Modifier.isAbstract(type.getModifiers())
        ? Stream.empty()
        : Stream.of(type.getMethods())
            .filter(method -> Modifier.isAbstract(method.getModifiers()))
            // A Scala trait calls these only from a method that a Java class has to override.
            .filter(method -> !method.getName().contains("$$super$"))
            .map(Linkage::signature);
  }

  private static Stream<Class<?>> withParents(Class<?> type) {
    return Stream.concat(
        Stream.of(type),
        Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
            .flatMap(Linkage::withParents));
  }

  private static String signature(Method method) {
    return method.getName() + Type.getMethodDescriptor(method);
  }

  private static Class<?> load(String name) throws ClassNotFoundException {
    return Class.forName(name.replace('/', '.'), false, Linkage.class.getClassLoader());
  }
}
