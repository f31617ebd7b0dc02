package io.einsketch.internal.core.pass;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Runs passes of equal {@linkplain PassForm form} once, and not at all if one was run before. */
public record SharedSummaries(IntFunction<Origin> origins) {
  /**
   * What an operand is, in values that are equal wherever the same is meant.
   *
   * @param columns for each of the operand's own
   * @param bytes what those values take
   * @param memories those in which its summaries may be kept
   */
  public record Origin(
      Object rows, IntFunction<Object> columns, long bytes, List<Memory> memories) {}

  /** Takes what runs the passes that are left, which is not called if there are none. */
  public <S extends Summary<S>> List<Scanned<S>> run(
      List<? extends Pass<S>> round, Function<List<Pass<S>>, List<Scanned<S>>> scan) {
    List<Pass<S>> needed = new ArrayList<>();
    List<Scanned<S>> scanned = new ArrayList<>();
    Map<Place, Integer> positions = new HashMap<>();
    List<Supplier<Scanned<S>>> results = new ArrayList<>();
    for (Pass<S> pass : round) {
      Optional<Place> place = placeOf(pass);
      Optional<Scanned<S>> known = place.flatMap(Place::find);
      if (known.isPresent()) {
        results.add(known::get);
        continue;
      }
      int next = needed.size();
      int position = place.map(own -> positions.computeIfAbsent(own, any -> next)).orElse(next);
      if (position == next) {
        needed.add(pass);
      }
      results.add(
          () -> place.map(own -> own.keep(scanned.get(position))).orElse(scanned.get(position)));
    }
    if (!needed.isEmpty()) {
      scanned.addAll(scan.apply(needed));
      // To be measured a summary is finished, which takes long while all other cores wait.
      positions.values().parallelStream().forEach(own -> scanned.get(own).summary().bytes());
    }
    return results.stream().map(Supplier::get).toList();
  }

  private Optional<Place> placeOf(Pass<?> pass) {
    Origin origin = origins.apply(pass.relation().id());
    return pass.form(origin.columns)
        .map(
            form ->
                new Place(
                    List.of(
                        origin.rows,
                        pass.relation().layout().diagonalsIn(origin.columns),
                        pass.weighting(),
                        form.work()),
                    form.draws(),
                    origin.bytes,
                    origin.memories));
  }

  /** Where the result of a pass is kept. */
  private record Place(Object work, Object draws, long keyBytes, List<Memory> memories) {
    <S extends Summary<S>> Optional<Scanned<S>> find() {
      return Stream.of(work, List.of(work, draws))
          .flatMap(
              key -> memories.stream().flatMap(memory -> memory.<Scanned<S>>find(key).stream()))
          .findFirst();
    }

    /**
     * Gives an equal result that was kept earlier, so that the passes that read it are equal too.
     */
    <S extends Summary<S>> Scanned<S> keep(Scanned<S> found) {
      Scanned<S> result = this.<S>find().orElse(found);
      Object key = result.summary().isExact() ? work : List.of(work, draws);
      memories.forEach(memory -> memory.keep(key, result, keyBytes + result.summary().bytes()));
      return result;
    }
  }
}
