package io.einsketch.spark.internal.input;

import java.io.Serializable;
import java.math.BigInteger;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** What all the cells of a column have in common. */
final class ColumnProfile implements Serializable {
  /** NULL among numbers or dates, but possibly a value among text: NA is also Namibia. */
  static final Set<String> DOUBTFUL_NULLS =
      Set.of("null", "Null", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "None", "-");

  private static final int DOUBLE_DIGITS = 15;
  private static final int FEW = 8;

  private final EnumSet<Spelling> possible = EnumSet.allOf(Spelling.class);
  private final EnumSet<Spelling> rewriting = EnumSet.noneOf(Spelling.class);
  private final EnumSet<Spelling> fractional = EnumSet.noneOf(Spelling.class);
  private final TreeSet<String> markers = new TreeSet<>();
  private boolean hasValues;
  private boolean hasTime;
  private boolean exceedsLong;
  private int integerDigits;

  /** A cell that two spellings read differently; the least, so that partitions do not matter. */
  private @Nullable String twoWay;

  /**
   * The first cell that no spelling reads, and whether one of the first few is a number or a date.
   */
  private @Nullable String firstText;

  private boolean beginsWithValues;
  private long cells;

  /** Takes a cell that is not empty, and the cells that mean NULL or may. */
  void add(String cell, Set<String> nullMarkers) {
    String trimmed = cell.strip();
    if (trimmed.isEmpty()) {
      return;
    }
    if (nullMarkers.contains(trimmed)) {
      markers.add(trimmed);
      return;
    }
    hasValues = true;
    beginsWithValues |= cells++ < FEW && Spelling.reads(trimmed);
    String earlier = null;
    for (Iterator<Spelling> spellings = possible.iterator(); spellings.hasNext(); ) {
      Spelling spelling = spellings.next();
      String canonical = spelling.canonical(trimmed);
      if (canonical == null) {
        spellings.remove();
      } else {
        note(spelling, cell, canonical);
        twoWay = earlier == null || earlier.equals(canonical) ? twoWay : least(twoWay, trimmed);
        earlier = canonical;
      }
    }
    firstText = firstText == null && possible.isEmpty() ? trimmed : firstText;
  }

  private void note(Spelling spelling, String cell, String canonical) {
    if (!canonical.equals(cell)) {
      rewriting.add(spelling);
    }
    if (!spelling.isNumber()) {
      hasTime |= canonical.contains(":");
    } else if (Spelling.isPlainInteger(canonical)) {
      int digits = canonical.length() - (canonical.startsWith("-") ? 1 : 0);
      integerDigits = Math.max(integerDigits, digits);
      exceedsLong |= digits > 18 && new BigInteger(canonical).bitLength() >= Long.SIZE;
    } else {
      fractional.add(spelling);
      integerDigits =
          Math.max(integerDigits, canonical.endsWith(".0") ? canonical.length() - 2 : 0);
    }
  }

  private static @Nullable String least(@Nullable String one, @Nullable String other) {
    return one == null || (other != null && other.compareTo(one) < 0) ? other : one;
  }

  ColumnProfile merge(ColumnProfile other) {
    possible.retainAll(other.possible);
    rewriting.addAll(other.rewriting);
    fractional.addAll(other.fractional);
    markers.addAll(other.markers);
    hasValues |= other.hasValues;
    hasTime |= other.hasTime;
    beginsWithValues |= other.beginsWithValues;
    firstText = firstText == null ? other.firstText : firstText;
    exceedsLong |= other.exceedsLong;
    integerDigits = Math.max(integerDigits, other.integerDigits);
    twoWay = least(twoWay, other.twoWay);
    return this;
  }

  /** The spellings that read every cell; none for text. */
  List<Spelling> spellings() {
    return hasValues ? List.copyOf(possible) : List.of();
  }

  /** A cell whose value depends on which of the spellings is meant. */
  Optional<String> ambiguousCell() {
    return Optional.ofNullable(possible.size() > 1 ? twoWay : null);
  }

  /** The cell that makes text of what would be numbers or dates. */
  Optional<String> spoiler() {
    return Optional.ofNullable(beginsWithValues ? firstText : null);
  }

  Set<String> markers() {
    return markers;
  }

  boolean hasValues() {
    return hasValues;
  }

  boolean needsRewriting(Spelling spelling) {
    return rewriting.contains(spelling);
  }

  /** The narrowest type that changes no value, which for a very long number is text. */
  DataType type(Spelling spelling) {
    if (!spelling.isNumber()) {
      return spelling == Spelling.BOOLEAN
          ? DataTypes.BooleanType
          : hasTime ? DataTypes.TimestampType : DataTypes.DateType;
    }
    if (fractional.contains(spelling)) {
      return integerDigits <= DOUBLE_DIGITS ? DataTypes.DoubleType : DataTypes.StringType;
    }
    if (exceedsLong) {
      return integerDigits <= DecimalType.MAX_PRECISION()
          ? DataTypes.createDecimalType(integerDigits, 0)
          : DataTypes.StringType;
    }
    return integerDigits <= 9 ? DataTypes.IntegerType : DataTypes.LongType;
  }
}
