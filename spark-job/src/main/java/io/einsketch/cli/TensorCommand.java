package io.einsketch.cli;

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
final class TensorCommand {}
