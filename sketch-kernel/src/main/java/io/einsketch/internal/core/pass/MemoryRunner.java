package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Rows;
import java.util.List;
import java.util.stream.IntStream;

/** Runs passes over operands held in memory, dealing their rows to a number of shards. */
public record MemoryRunner(List<Rows> operands, int shards) implements Runner {
  public MemoryRunner(List<Rows> operands) {
    this(operands, 1);
  }

  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    return round.stream()
        .map(
            pass ->
                IntStream.range(0, shards)
                    .mapToObj(share -> scan(pass, share))
                    .reduce(Scanned::merge)
                    .orElseThrow())
        .toList();
  }

  private <S extends Summary<S>> Scanned<S> scan(Pass<S> pass, int share) {
    Shard<S> shard = new Shard<>(pass);
    Rows rows = operands.get(pass.relation().id());
    (shards == 1 ? rows : rows.where(row -> row % shards == share)).forEachBatch(shard::add);
    return shard.finish();
  }

  @Override
  public double expectedRows(int operand) {
    return operands.get(operand).size();
  }
}
