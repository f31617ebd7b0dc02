package io.einsketch.cli.options;

import io.einsketch.spark.internal.options.GivenOptions;
import io.einsketch.spark.internal.options.KnownOption;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** Declares options that other fronts have too, and hands what was given to their one parser. */
public class CommonOptions {
  private final Map<KnownOption, OptionSpec> declared = new EnumMap<>(KnownOption.class);

  public CommonOptions(List<KnownOption> known) {
    known.forEach(option -> declared.put(option, specOf(option)));
  }

  private static OptionSpec specOf(KnownOption option) {
    OptionSpec.Builder spec = OptionSpec.builder(option.flag()).description(option.help);
    return (option.label.isEmpty()
            ? spec.type(Boolean.class)
            : spec.type(String.class).paramLabel(option.label))
        .completionCandidates(option.choices.isEmpty() ? null : option.choices)
        .build();
  }

  @Spec
  void declareIn(CommandSpec mixin) {
    declared.values().forEach(mixin::addOption);
  }

  public GivenOptions given() {
    Map<KnownOption, String> given = new EnumMap<>(KnownOption.class);
    declared.forEach(
        (option, spec) ->
            Optional.ofNullable(spec.<Object>getValue())
                .ifPresent(value -> given.put(option, value.toString())));
    return new GivenOptions(given, KnownOption::flag);
  }

  /** picocli makes the parameters of a command itself, so those need a class each. */
  public static final class OfSketch extends CommonOptions {
    public OfSketch() {
      super(KnownOption.OF_SKETCH);
    }
  }

  public static final class OfStored extends CommonOptions {
    public OfStored() {
      super(KnownOption.OF_STORED);
    }
  }
}
