package io.einsketch.spark;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.compress.CompressedTensor;
import io.einsketch.internal.core.SketchSizes;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.explain.HotKeys;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.files.ResultTable;
import io.einsketch.spark.internal.plan.Condition;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.result.HotKey;
import io.einsketch.spark.internal.run.Snapshot;
import io.einsketch.spark.internal.sql.SketchCall;
import io.einsketch.spark.internal.stats.HotKeyFinder;
import io.einsketch.spark.internal.stats.JoinStatistics;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.plans.logical.BinaryNode;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.RepartitionOperation;
import org.apache.spark.sql.catalyst.plans.logical.ResolvedHint;
import org.apache.spark.sql.catalyst.plans.logical.WindowGroupLimit;
import org.junit.jupiter.api.Test;

/** Data flows one way: query, network, plan, passes, estimate. */
class ArchitectureTest {
  private static final String CORE = "io.einsketch.internal.core..";
  private static final String PLAN = "..internal.plan..";
  private static final String[] JOINS = {"io.einsketch.internal.join..", "io.einsketch.stored"};
  private static final String[] TENSORS = {
    "io.einsketch.internal.tensor..",
    "io.einsketch.tensor",
    "io.einsketch.compress",
    "io.einsketch.embed",
    "io.einsketch.decompose"
  };
  private static final String[] FRONTS = {
    "io.einsketch.cli..", "..internal.sql", "..internal.client"
  };

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("/test-classes/"))
          .importPackages("io.einsketch");

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.einsketch.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theTwoProductsShareOnlyTheCore() {
    noClasses()
        .that()
        .resideInAnyPackage(JOINS)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(TENSORS)
        .check(CLASSES);
    noClasses()
        .that()
        .resideInAnyPackage(TENSORS)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(JOINS)
        .check(CLASSES);
    noClasses()
        .that()
        .resideInAPackage(CORE)
        .should()
        .dependOnClassesThat(resideInAnyPackage(JOINS).or(resideInAnyPackage(TENSORS)))
        .check(CLASSES);
  }

  @Test
  void methodsKnowNeitherARunnerNorTheEngine() {
    noClasses()
        .that()
        .resideInAPackage("..join.method..")
        .should()
        .dependOnClassesThat(assignableTo(Runner.class).or(resideInAPackage("..join.engine")))
        .check(CLASSES);
  }

  @Test
  void theEngineKnowsEstimatorsOnlyByTheRegistry() {
    noClasses()
        .that()
        .resideInAPackage("..join.engine")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..join.method.*")
        .check(CLASSES);
  }

  @Test
  void runnersAndQueriesKnowNoMethod() {
    noClasses()
        .that()
        .resideInAnyPackage("..core.pass", "..internal.run", "..internal.plan..", "..join.network")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..join.method..", "..join.engine", "..core.sketch")
        .check(CLASSES);
  }

  /** It may print an interval, and name the limits on sizes. */
  @Test
  void theCommandLineReachesNeitherTheKernelsInsideNorAPlan() {
    noClasses()
        .that()
        .resideInAPackage("io.einsketch.cli..")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(
                    CORE,
                    "..internal.join..",
                    "..internal.tensor..",
                    "..internal.catalyst",
                    "..internal.plan..",
                    "..internal.stats..",
                    "..internal.rules..",
                    "..internal.run")
                .and(not(belongToAnyOf(Interval.class, SketchSizes.class))))
        .check(CLASSES);
  }

  @Test
  void familiesOfCommandsShareOnlyOptionsAndReports() {
    slices()
        .matching("io.einsketch.cli.(*)")
        .should()
        .notDependOnEachOther()
        .ignoreDependency(alwaysTrue(), resideInAnyPackage("..cli.options"))
        .check(CLASSES);
  }

  @Test
  void internalsDoNotDependOnTheApi() {
    noClasses()
        .that()
        .resideInAPackage("io.einsketch.spark.internal..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.einsketch.spark")
        .check(CLASSES);
  }

  /**
   * Either would hide a dependency from these rules. Some of Spark's classes have to be found by
   * name.
   */
  @Test
  void noneOfOurClassesIsFoundAsAServiceOrByName() throws IOException {
    noClasses().should().dependOnClassesThat().belongToAnyOf(ServiceLoader.class).check(CLASSES);
    try (Stream<Path> files = Files.walk(Path.of("src", "main"))) {
      assertThat(files.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(file)
                      .content(UTF_8)
                      .doesNotContainPattern("(?m)^(?! \\*).*\"io\\.einsketch\\."));
    }
  }

  /** The confidence of {@code join_sketch_estimate} is a number in each row, and not text. */
  @Test
  void optionsHaveOneParser() {
    noClasses()
        .that()
        .resideInAnyPackage(FRONTS)
        .and()
        .doNotBelongToAnyOf(SketchCall.class)
        .should()
        .callMethodWhere(
            target(owner(belongToAnyOf(Options.class, CpOptions.class)))
                .and(target(nameMatching("with(?!Progress).*"))))
        .check(CLASSES);
  }

  /** Text for people is drawn from the records themselves. */
  @Test
  void aResultsFieldsHaveOneDescription() {
    noClasses()
        .that()
        .resideInAnyPackage(FRONTS)
        .or()
        .belongToAnyOf(ResultTable.class)
        .should()
        .callMethodWhere(
            target(owner(belongToAnyOf(Estimate.class, CpResult.class, CompressedTensor.class)))
                .and(
                    target(
                        nameMatching(
                            "lower|upper|confidence|resolved|reason|relativeError|expected.*"))))
        .check(CLASSES);
  }

  @Test
  void onlyThePlanPackageLooksInsideAJoin() {
    noClasses()
        .that()
        .resideOutsideOfPackage(PLAN)
        .should()
        .callMethod(Join.class, "condition")
        .orShould()
        .callMethod(Join.class, "joinType")
        .check(CLASSES);
  }

  @Test
  void oneRuleSaysWhatAKeyIs() {
    noClasses()
        .that()
        .doNotBelongToAnyOf(Condition.class)
        .should()
        .callConstructorWhere(target(owner(equivalentTo(Condition.KeyPair.class))))
        .check(CLASSES);
    assertThat(CLASSES.stream().flatMap(one -> one.getInstanceofChecks().stream()))
        .filteredOn(check -> check.getRawType().isEquivalentTo(EqualNullSafe.class))
        .isNotEmpty()
        .allMatch(check -> belongToAnyOf(Condition.class).test(check.getOwner().getOwner()));
  }

  /** Any other list of operators would need some of these. */
  @Test
  void oneTableSaysWhatOperatorsDoToRows() {
    noClasses()
        .that()
        .doNotBelongToAnyOf(Operator.class)
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(
            BinaryNode.class,
            Generate.class,
            ResolvedHint.class,
            RepartitionOperation.class,
            WindowGroupLimit.class)
        .check(CLASSES);
  }

  @Test
  void rulesAndAnswersScanNothingThemselves() {
    noClasses()
        .that()
        .resideInAnyPackage(
            PLAN, "..internal.rules..", "..internal.answer", "..internal.sql", "..internal.client")
        .should()
        .dependOnClassesThat(
            resideInAPackage("..internal.run").or(belongToAnyOf(Engine.class, Runner.class)))
        .check(CLASSES);
  }

  @Test
  void theStatisticsOfAQueryHaveOneSnapshot() {
    noClasses()
        .that()
        .resideInAPackage("..internal.stats..")
        .and()
        .doNotBelongToAnyOf(JoinStatistics.class)
        .should()
        .callConstructorWhere(target(owner(equivalentTo(Snapshot.class))))
        .check(CLASSES);
  }

  @Test
  void oneClassFindsHotKeys() {
    noClasses()
        .that()
        .resideInAPackage("io.einsketch.spark..")
        .and()
        .doNotBelongToAnyOf(HotKeyFinder.class)
        .should()
        .callConstructorWhere(target(owner(belongToAnyOf(HotKey.class, HotKeys.class))))
        .check(CLASSES);
  }

  @Test
  void rulesShareOnlyWhatTheyNeedOfTheSession() {
    slices()
        .matching("..internal.rules.(*)")
        .should()
        .notDependOnEachOther()
        .ignoreDependency(alwaysTrue(), resideInAPackage("..rules.session"))
        .check(CLASSES);
  }

  @Test
  void nothingDependsOnTheCommandLine() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.einsketch.cli..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.einsketch.cli..", "picocli..")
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
  void catalystStaysInItsPackages() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            "..spark.internal.catalyst",
            "..spark.internal.plan..",
            "..spark.internal.stats..",
            "..spark.internal.rules..",
            "..spark.internal.answer",
            "..spark.internal.script",
            "..spark.internal.store",
            "..spark.internal.run",
            "..spark.internal.sql")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark.sql.catalyst..", "org.apache.spark.sql.execution..")
        .check(CLASSES);
  }
}
