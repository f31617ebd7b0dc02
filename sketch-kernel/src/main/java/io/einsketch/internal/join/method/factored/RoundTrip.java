package io.einsketch.internal.join.method.factored;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.FoldingSketch;
import io.einsketch.internal.join.summary.PackedSketch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Sums the root, and finds the variance by replying to every sketched message. Each sketch adds the
 * product of its squared norm and its reply's, over its buckets.
 *
 * <p>The root's scan gives the replies to its own messages. Where a sketch went into another, the
 * relation between them is scanned once more, with its reply as a further message.
 */
final class RoundTrip {
  /**
   * Scales are fitted to the same buckets that predict their gain, which flatters them. On data
   * with no heavy keys they promise up to (pi / 2)^2, or 2.5 times less, and give nothing.
   */
  private static final double WORTHWHILE_GAIN = 4;

  private final Relation root;
  private final Map<Relation, Inbox> inboxes;
  private final Scanner scanner;
  private final Budget budget;

  /** Whether a sketch went into another. If not, a reply only has to show its norm. */
  private final boolean nested;

  private final Map<Relation, KeyScale> scales = new HashMap<>();
  private final RootPass.Sums rootSums;
  private double variance;
  private double perSquare;
  private double scaledVariance;

  /** Takes the inboxes of the root, and of every relation that sent a sketch. */
  RoundTrip(Relation root, Map<Relation, Inbox> inboxes, Scanner scanner, Budget budget) {
    this.root = root;
    this.inboxes = inboxes;
    this.scanner = scanner;
    this.budget = budget;
    nested = inbox(root).sketched().stream().anyMatch(this::hasSketchesBelow);
    rootSums = scan(root, List.of());
    if (!isExact()) {
      passDown(root, rootSums);
    }
  }

  RepeatedEstimate evidence() {
    return isExact()
        ? RepeatedEstimate.exactly(rootSums.total())
        : RepeatedEstimate.once(rootSums.total(), variance, perSquare);
  }

  /** How many of the root's rows the exact messages let through. */
  long rootRows() {
    return rootSums.rows();
  }

  /** Sends every sketch again under a {@link KeyScale}, if that promises much less noise. */
  Optional<RoundTrip> scaled() {
    if (!nested || isExact() || !(WORTHWHILE_GAIN * scaledVariance < variance)) {
      return Optional.empty();
    }
    // The scales depend on the first hash functions, so the sketches need new ones.
    Budget fresh = budget.withSeed(budget.seed().child("scaled"));
    Map<Relation, Inbox> resent = new HashMap<>();
    collectAgain(root, fresh, resent);
    return Optional.of(new RoundTrip(root, resent, scanner, fresh));
  }

  private boolean isExact() {
    return inbox(root).sketched().isEmpty() || rootSums.rows() == 0;
  }

  private RootPass.Sums scan(Relation relation, List<SketchedMessage> fromParent) {
    Inbox inbox = inbox(relation);
    List<FoldingSketch.Layout> replies =
        inbox.sketched().stream().map(message -> replyLayout(message, inbox)).toList();
    return scanner.scan(new RootPass(relation, inbox.plus(List.of(), fromParent), replies));
  }

  /** The replies of one relation share its budget. */
  private FoldingSketch.Layout replyLayout(SketchedMessage message, Inbox inbox) {
    int count = inbox.sketched().size();
    FoldingSketch.Layout layout =
        FoldingSketch.Layout.within(
            budget.bytes() / count, MessagePass.layout(message.sender(), budget).seed());
    return nested ? message.scale().suited(layout) : layout.withDoubles(budget.normSize() / count);
  }

  private void passDown(Relation relation, RootPass.Sums sums) {
    List<SketchedMessage> messages = inbox(relation).sketched();
    for (int child = 0; child < messages.size(); child++) {
      SketchedMessage message = messages.get(child);
      PackedSketch reply = sums.reply(child);
      variance += message.variance(reply.squaredNorm(), rootSums.total());
      perSquare += 1.0 / message.sketch().hash().size();
      if (nested && message.scale().isNone()) {
        KeyScale scale =
            KeyScale.balancing(message.sketch(), reply, replyLayout(message, inbox(relation)));
        scales.put(message.sender(), scale);
        scaledVariance +=
            scale.scaledSquaredNorms(message.sketch(), reply)
                / MessagePass.layout(message.sender(), budget).size();
      }
      if (hasSketchesBelow(message)) {
        SketchedMessage down =
            new SketchedMessage(relation, message.indices(), reply, message.scale().inverse());
        passDown(message.sender(), scan(message.sender(), List.of(down)));
      }
    }
  }

  private Inbox collectAgain(Relation relation, Budget fresh, Map<Relation, Inbox> resent) {
    List<SketchedMessage> messages = new ArrayList<>();
    for (SketchedMessage old : inbox(relation).sketched()) {
      Relation sender = old.sender();
      KeyScale scale = requireNonNull(scales.get(sender));
      MessagePass pass =
          new MessagePass(sender, old.indices(), collectAgain(sender, fresh, resent), scale, fresh);
      SketchedMessage message = pass.sketched(scanner.scan(pass));
      scanner.noteHeld(sender, message.sketch().bytes() + scale.steps().length);
      messages.add(message);
    }
    Inbox inbox = new Inbox(inbox(relation).exact(), messages);
    resent.put(relation, inbox);
    return inbox;
  }

  private boolean hasSketchesBelow(SketchedMessage message) {
    return !inbox(message.sender()).sketched().isEmpty();
  }

  private Inbox inbox(Relation relation) {
    return requireNonNull(inboxes.get(relation));
  }
}
