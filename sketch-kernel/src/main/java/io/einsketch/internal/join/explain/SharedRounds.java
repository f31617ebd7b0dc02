package io.einsketch.internal.join.explain;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.ForwardingRunner;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.join.method.Budget;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs many estimates so that they share scans and messages. Each goes on until it needs a round of
 * passes; the rounds of all are then run as one, and equal passes once. An estimate has a thread
 * only to keep its place, and no two run at a time.
 */
public final class SharedRounds {
  /** Rows whose scan takes about as long as starting a job does. */
  private static final double SMALL_TABLE = 200_000;

  private static final double MUCH_LARGER = 4;

  private final Runner runner;
  private final int width;
  private final long maxKeptBytes;

  /** Results that later estimates may need again, the least recently used first. */
  private final Map<Pass<?>, Scanned<?>> kept = new LinkedHashMap<>(16, 0.75f, true);

  private long keptBytes;

  /**
   * @param width how many estimates may be under way
   */
  SharedRounds(Runner runner, int width, long maxKeptBytes) {
    this.runner = runner;
    this.width = width;
    this.maxKeptBytes = maxKeptBytes;
  }

  /** With as many estimates under way as max memory allows. */
  public static SharedRounds of(Runner runner, Options options) {
    // An estimate under way holds about three summaries that it shares with no other.
    long summaryBytes = Budget.of(options).bytes();
    boolean mayGrow = options.relativeError().isPresent() || options.epsilon().isPresent();
    int width =
        mayGrow ? 1 : (int) Math.max(1, Math.min(128, options.maxMemory() / summaryBytes / 3));
    return new SharedRounds(runner, width, options.maxMemory() / 4);
  }

  Runner runner() {
    return runner;
  }

  public <T> List<T> run(List<Function<Runner, T>> jobs) {
    List<Participant<T>> participants = jobs.stream().map(Participant::new).toList();
    Iterator<Participant<T>> queue = participants.iterator();
    List<Participant<T>> active = new ArrayList<>();
    try {
      while (queue.hasNext() || !active.isEmpty()) {
        while (queue.hasNext() && active.size() < width) {
          Participant<T> participant = queue.next();
          participant.thread.start();
          active.add(participant);
          participant.advance();
          active.removeIf(Participant::isDone);
        }
        List<Participant<T>> served = wantingLeast(active);
        serve(served);
        served.forEach(Participant::advance);
        active.removeIf(Participant::isDone);
      }
    } finally {
      participants.forEach(participant -> participant.thread.interrupt());
    }
    return participants.stream().map(participant -> participant.result.join()).toList();
  }

  /** Those that want a much larger table wait, since the others may come to want it too. */
  private <T> List<Participant<T>> wantingLeast(List<Participant<T>> participants) {
    double least = participants.stream().mapToDouble(Participant::largestWanted).min().orElse(0);
    return participants.stream()
        .filter(one -> one.largestWanted() <= Math.max(SMALL_TABLE, MUCH_LARGER * least))
        .toList();
  }

  private <T> void serve(List<Participant<T>> participants) {
    List<Pass<?>> round = new ArrayList<>();
    Map<Pass<?>, Integer> shared = new HashMap<>();
    List<List<Function<List<? extends Scanned<?>>, Scanned<?>>>> pickers = new ArrayList<>();
    for (Participant<T> participant : participants) {
      pickers.add(participant.wanted.stream().map(pass -> picker(pass, round, shared)).toList());
    }
    List<? extends Scanned<?>> results = round.isEmpty() ? List.of() : runner.runMixed(round);
    for (int position = 0; position < participants.size(); position++) {
      participants.get(position).given =
          pickers.get(position).stream().<Scanned<?>>map(picker -> picker.apply(results)).toList();
    }
    shared.forEach((pass, position) -> keep(pass, results.get(position)));
  }

  /** Puts a pass in the round if need be, and says how to find its result. */
  private Function<List<? extends Scanned<?>>, Scanned<?>> picker(
      Pass<?> pass, List<Pass<?>> round, Map<Pass<?>, Integer> shared) {
    Scanned<?> known = kept.get(pass);
    if (known != null) {
      return results -> known;
    }
    int position =
        pass.isShareable() ? shared.computeIfAbsent(pass, unused -> round.size()) : round.size();
    if (position == round.size()) {
      round.add(pass);
    }
    return results -> results.get(position);
  }

  private void keep(Pass<?> pass, Scanned<?> result) {
    kept.put(pass, result);
    keptBytes += result.summary().bytes();
    for (Iterator<Scanned<?>> oldest = kept.values().iterator();
        keptBytes > maxKeptBytes;
        oldest.remove()) {
      keptBytes -= oldest.next().summary().bytes();
    }
  }

  /** One estimate, and the runner that it sees. */
  private final class Participant<T> extends ForwardingRunner {
    private final Semaphore resumed = new Semaphore(0);
    private final Semaphore paused = new Semaphore(0);
    private final CompletableFuture<T> result = new CompletableFuture<>();
    private final Thread thread;
    private List<? extends Pass<?>> wanted = List.of();
    private List<Scanned<?>> given = List.of();
    private @Nullable Throwable failure;

    Participant(Function<Runner, T> job) {
      super(runner);
      thread = new Thread(() -> runJob(job), "einsketch-explain");
      thread.setDaemon(true);
    }

    private void runJob(Function<Runner, T> job) {
      try {
        await(resumed);
        result.complete(job.apply(this));
      } catch (RuntimeException | Error e) {
        failure = e;
      } finally {
        paused.release();
      }
    }

    /** Lets the estimate go on until it needs a round, or ends. */
    void advance() {
      resumed.release();
      await(paused);
      if (failure instanceof Error error) {
        throw error;
      }
      if (failure instanceof RuntimeException exception) {
        throw exception;
      }
    }

    /** The estimates under way share the heap. */
    @Override
    public Heap heap() {
      Heap all = super.heap();
      return new Heap(all.taskBytes() / width, all.resultBytes() / width);
    }

    double largestWanted() {
      return wanted.stream()
          .mapToDouble(pass -> expectedRows(pass.relation().id()))
          .max()
          .orElse(0);
    }

    boolean isDone() {
      return result.isDone();
    }

    @Override
    @SuppressWarnings("unchecked") // Each result is that of the pass in its position.
    public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
      wanted = round;
      paused.release();
      await(resumed);
      List<Scanned<S>> results = given.stream().map(scan -> (Scanned<S>) scan).toList();
      wanted = List.of();
      given = List.of();
      return results;
    }
  }

  private static void await(Semaphore turn) {
    try {
      turn.acquire();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }
}
