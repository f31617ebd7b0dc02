package io.einsketch.spark.internal.run;

import java.io.Serializable;
import java.util.List;

/**
 * The part of a scan that is one source.
 *
 * @param columns where the source's keys are among the scan's
 * @param flags the scan's columns that are true in the source's rows, in ascending order
 */
record ScanView(int[] columns, List<Integer> flags) implements Serializable {}
