package io.einsketch.internal.join.method.factored;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.KeyTotals;
import io.einsketch.internal.join.summary.PackedSketch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Removes ears one round at a time. Each leaves a message, which a relation that has the message's
 * indices looks up row by row.
 *
 * <p>No tree is fixed beforehand. The largest relation is the root, since the root sends nothing.
 * The others go from small to large, and each takes in every exact message that it can, because a
 * message only ever removes keys from the next. An ear that overflows is set aside, and is scanned
 * again if a later message is sure to make it fit.
 */
public final class MessagePassing {
  private final Scanner scanner;
  private final Budget budget;
  private final Comparator<Relation> bySize;
  private final Optional<Relation> root;

  private Network remaining;
  private final List<ExactMessage> pendingExact = new ArrayList<>();
  private final List<SketchedMessage> pendingSketched = new ArrayList<>();
  private final Map<Relation, Inbox> inboxes = new HashMap<>();
  private final Map<Relation, SketchedMessage> overflowed = new HashMap<>();

  /** By relation id, how many rows the exact messages let through in its last scan. */
  private final Map<Integer, Long> joiningRows = new HashMap<>();

  private boolean foundEmpty;
  private @Nullable RoundTrip trip;

  public MessagePassing(Network network, Scanner scanner, Budget budget) {
    this.scanner = scanner;
    this.budget = budget;
    remaining = network;
    bySize =
        Comparator.comparingDouble(scanner::expectedRows)
            .thenComparingInt((Relation relation) -> relation.indices().size())
            .thenComparingInt(Relation::id);
    root = network.isAcyclic() ? network.relations().stream().max(bySize) : Optional.empty();
  }

  /** Folds in the ears whose messages are exact. */
  public Remainder foldExactEars() {
    for (List<Relation> round = nextRound(); !round.isEmpty(); round = nextRound()) {
      scan(round);
    }
    List<ExactMessage> unclaimed = new ArrayList<>(pendingExact);
    Map<Integer, List<ExactMessage>> messages = new HashMap<>();
    for (Relation relation : remaining.relations().stream().sorted(bySize).toList()) {
      List<ExactMessage> claimed =
          take(unclaimed, message -> relation.indices().containsAll(message.indices()));
      messages.put(relation.id(), inbox(relation).plus(claimed, List.of()).exact());
    }
    return new Remainder(remaining, messages);
  }

  /** Whether an ear's exact message has no keys, which makes the whole join empty. */
  public boolean foundEmpty() {
    return foundEmpty;
  }

  /** Folds in the other ears of an acyclic network as sketches, and scans the root. */
  public RepeatedEstimate finish() {
    sendToRoot();
    return foundEmpty() ? RepeatedEstimate.exactly(0) : scanRoot(root.orElseThrow());
  }

  /** The last relation, with the messages of all the others. */
  record Root(Relation relation, Inbox inbox) {}

  /**
   * Folds in every ear, if the network is acyclic and its root has an index. Empty too if the join
   * is, if a sketch has that index, or if one went into another, whose noise the root cannot show.
   */
  Optional<Root> sendToRootOf(int index) {
    if (root.filter(relation -> relation.indices().contains(index)).isEmpty()) {
      return Optional.empty();
    }
    sendToRoot();
    return root.filter(any -> !foundEmpty())
        .map(relation -> new Root(relation, collect(relation)))
        .filter(
            last ->
                last.inbox.sketched().stream()
                    .allMatch(
                        message ->
                            inbox(message.sender()).sketched().isEmpty()
                                && !message.indices().contains(index)));
  }

  private void sendToRoot() {
    for (foldExactEars(); !foundEmpty() && remaining.relations().size() > 1; foldExactEars()) {
      Relation ear = overflowed.keySet().stream().min(bySize).orElseThrow();
      pendingSketched.add(requireNonNull(overflowed.remove(ear)));
      remaining = remaining.without(ear);
    }
  }

  /** After {@link #finish}, a second estimate, if scaling the sketches promises much less noise. */
  public Optional<RepeatedEstimate> finishScaled() {
    return Optional.ofNullable(trip).flatMap(RoundTrip::scaled).map(RoundTrip::evidence);
  }

  /** By relation id, for those that were scanned: how many rows the exact messages let through. */
  public Map<Integer, Long> joiningRows() {
    return Map.copyOf(joiningRows);
  }

  /** The ears with no smaller neighbour to wait for, or else the smallest ear. */
  private List<Relation> nextRound() {
    if (foundEmpty()) {
      return List.of();
    }
    overflowed
        .entrySet()
        .removeIf(entry -> needsAnotherScan(entry.getKey(), entry.getValue().indices()));
    List<Relation> waiting =
        remaining.relations().stream()
            .filter(
                relation ->
                    !overflowed.containsKey(relation) && !root.equals(Optional.of(relation)))
            .sorted(bySize)
            .toList();
    List<Relation> ears =
        waiting.stream().filter(relation -> remaining.earEdge(relation).isPresent()).toList();
    List<Relation> ready =
        ears.stream()
            .filter(
                ear ->
                    waiting.subList(0, waiting.indexOf(ear)).stream()
                        .noneMatch(smaller -> smaller.indices().overlaps(ear.indices())))
            .toList();
    return ready.isEmpty() ? ears.stream().limit(1).toList() : ready;
  }

  private boolean needsAnotherScan(Relation ear, IndexSet shared) {
    return pendingExact.stream()
            .map(ExactMessage::indices)
            .anyMatch(
                indices ->
                    isLastTaker(ear, indices)
                        || (ear.indices().containsAll(indices) && indices.containsAll(shared)))
        || pendingSketched.stream().anyMatch(message -> isLastTaker(ear, message.indices()));
  }

  private void scan(List<Relation> ears) {
    List<MessagePass> passes = ears.stream().map(this::pass).toList();
    List<KeyTotals> messages = scanner.scan(passes);
    for (int position = 0; position < ears.size(); position++) {
      Relation ear = ears.get(position);
      KeyTotals totals = messages.get(position);
      joiningRows.put(ear.id(), totals.rows());
      if (totals.finish() instanceof PackedSketch) {
        overflowed.put(ear, passes.get(position).sketched(totals));
      } else {
        foundEmpty |= totals.rows() == 0;
        pendingExact.add(new ExactMessage(passes.get(position).shared(), totals.finish()));
        remaining = remaining.without(ear);
        inboxes.remove(ear);
      }
    }
  }

  private MessagePass pass(Relation ear) {
    return new MessagePass(ear, remaining.sharedIndices(ear), collect(ear), KeyScale.NONE, budget);
  }

  private RepeatedEstimate scanRoot(Relation relation) {
    collect(relation);
    trip = new RoundTrip(relation, inboxes, scanner, budget);
    joiningRows.put(relation.id(), trip.rootRows());
    return trip.evidence();
  }

  /** Sketches are taken as late as possible, since they turn an exact message into a sketch. */
  private Inbox collect(Relation relation) {
    Inbox inbox =
        inbox(relation)
            .plus(
                take(pendingExact, message -> relation.indices().containsAll(message.indices())),
                take(pendingSketched, message -> isLastTaker(relation, message.indices())));
    inboxes.put(relation, inbox);
    return inbox;
  }

  private boolean isLastTaker(Relation relation, IndexSet indices) {
    return remaining.without(relation).relations().stream()
        .noneMatch(other -> other.indices().containsAll(indices));
  }

  private Inbox inbox(Relation relation) {
    return inboxes.getOrDefault(relation, Inbox.EMPTY);
  }

  private static <T> List<T> take(List<T> pool, Predicate<T> wanted) {
    List<T> taken = pool.stream().filter(wanted).toList();
    pool.removeAll(taken);
    return taken;
  }
}
