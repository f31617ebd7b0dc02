package io.einsketch.internal.method;

import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.sketch.Counters;
import java.util.List;

/** A method whose sketches are linear and read no other summary, so that they can be stored. */
public interface OneScanMethod {
  TensorSketchPass pass(Network network, Relation relation, Budget budget);

  /** Takes the sketches in the order of the network's relations. */
  Draws combine(Network network, List<Counters> sketches);
}
