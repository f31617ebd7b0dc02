package io.einsketch.internal.join.explain;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.ForwardingRunner;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.SharedSummaries;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.join.method.Budget;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs many estimates so that they share scans and messages. Each goes on until it needs a round of
 * passes; the rounds of all are then run as one, in which a runner can {@linkplain SharedSummaries
 * share} equal passes. An estimate has a thread only to keep its place, and no two run at a time.
 */
public final class SharedRounds {
  /** Rows whose scan takes about as long as starting a job does. */
  private static final double SMALL_TABLE = 200_000;

  private final Runner runner;
  private final int width;
  private final List<Function<Runner, ?>> companions = new ArrayList<>();

  /**
   * @param width how many estimates may be under way
   */
  SharedRounds(Runner runner, int width) {
    this.runner = runner;
    this.width = width;
  }

  /** With as many estimates under way as max memory allows. */
  public static SharedRounds of(Runner runner, Options options) {
    // An estimate under way holds about three summaries that it shares with no other.
    long summaryBytes = Budget.of(options).bytes();
    boolean mayGrow = options.relativeError().isPresent() || options.epsilon().isPresent();
    int width =
        mayGrow ? 1 : (int) Math.max(1, Math.min(128, options.maxMemory() / summaryBytes / 3));
    return new SharedRounds(runner, width);
  }

  Runner runner() {
    return runner;
  }

  /**
   * Runs some jobs beside the next ones, and drops their results. A runner that remembers summaries
   * then needs no scan when the same work is done again.
   */
  void bringAlong(List<Function<Runner, ?>> jobs) {
    companions.addAll(jobs);
  }

  public <T> List<T> run(List<Function<Runner, T>> jobs) {
    List<Participant<T>> own = jobs.stream().map(Participant::new).toList();
    List<Participant<?>> brought =
        companions.stream().<Participant<?>>map(Participant::new).toList();
    List<Participant<?>> participants = new ArrayList<>(brought);
    participants.addAll(own);
    companions.clear();

    Iterator<Participant<?>> queue = participants.iterator();
    List<Participant<?>> active = new ArrayList<>();
    try {
      while (queue.hasNext() || !active.isEmpty()) {
        while (queue.hasNext()
            && active.size() < width + active.stream().filter(brought::contains).count()) {
          Participant<?> participant = queue.next();
          participant.thread.start();
          active.add(participant);
          participant.advance();
          active.removeIf(Participant::isDone);
        }
        List<Participant<?>> served = wantingLeast(active);
        serve(served);
        served.forEach(Participant::advance);
        active.removeIf(Participant::isDone);
      }
    } finally {
      participants.forEach(participant -> participant.thread.interrupt());
    }
    return own.stream().map(participant -> participant.result.join()).toList();
  }

  /** Those that want a larger table wait, since the others may come to want it too. */
  private List<Participant<?>> wantingLeast(List<Participant<?>> participants) {
    double least = participants.stream().mapToDouble(Participant::largestWanted).min().orElse(0);
    return participants.stream().filter(one -> one.largestWanted() <= least + SMALL_TABLE).toList();
  }

  private void serve(List<Participant<?>> participants) {
    List<Pass<?>> round = new ArrayList<>();
    participants.forEach(participant -> round.addAll(participant.wanted));
    if (!round.isEmpty()) {
      Iterator<? extends Scanned<?>> results = runner.runMixed(round).iterator();
      for (Participant<?> participant : participants) {
        participant.given =
            participant.wanted.stream().<Scanned<?>>map(pass -> results.next()).toList();
      }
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
