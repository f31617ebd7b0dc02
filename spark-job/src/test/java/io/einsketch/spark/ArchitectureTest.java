package io.einsketch.spark;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.einsketch.internal.pass.Runner;
import org.junit.jupiter.api.Test;

/** Data flows one way: query, network, plan, passes, estimate. */
class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("/test-classes/"))
          .importPackages("io.einsketch");

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.einsketch.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void methodsKnowNoRunner() {
    noClasses()
        .that()
        .resideInAPackage("..internal.method..")
        .should()
        .dependOnClassesThat()
        .areAssignableTo(Runner.class)
        .check(CLASSES);
  }

  @Test
  void runnersAndQueriesKnowNoMethod() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..internal.pass", "..internal.run", "..internal.plan", "..internal.network")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..internal.method..", "..internal.engine", "..internal.sketch")
        .check(CLASSES);
  }

  /** Any other use would have to keep interrupts away from it too. */
  @Test
  void jTransformsStaysInThreeClasses() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(Transforms|Spectrum|Fourier)(\\$.*)?")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.jtransforms..")
        .check(CLASSES);
  }

  @Test
  void catalystStaysInThreePackages() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            "..spark.internal.plan", "..spark.internal.run", "..spark.internal.sql")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark.sql.catalyst..", "org.apache.spark.sql.execution..")
        .check(CLASSES);
  }
}
