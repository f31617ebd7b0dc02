package io.einsketch.cli.tensor;

import picocli.CommandLine.Command;

@Command(
    name = "tensor",
    description = "Compress, recover and decompose tensors.",
    subcommands = {
      CompressCommand.class,
      RecoverCommand.class,
      CpCommand.class,
      RoundCommand.class
    })
public final class TensorCommand {}
