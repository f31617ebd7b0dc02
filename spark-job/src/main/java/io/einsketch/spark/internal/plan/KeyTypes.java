package io.einsketch.spark.internal.plan;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.spark.internal.catalyst.Shims;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.ByteType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DatetimeType;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.NullType;
import org.apache.spark.sql.types.ShortType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.sql.types.YearMonthIntervalType;
import org.apache.spark.unsafe.Platform;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** The types that keys may have, and the fingerprint of each. */
public final class KeyTypes {
  /** Reads the fingerprint of a value that is not NULL. */
  public interface Reader {
    long read(SpecializedGetters values, int ordinal);

    default long readNullable(SpecializedGetters values, int ordinal) {
      return values.isNullAt(ordinal) ? Fingerprints.NULL : read(values, ordinal);
    }
  }

  private static final Pattern TIME = Pattern.compile("time\\([0-6]\\)");

  private KeyTypes() {}

  public static boolean isSupported(DataType type) {
    return reader(type).isPresent();
  }

  /** Whether this is a type of key that has no parts. */
  public static boolean isScalar(DataType type) {
    return scalarReader(type) != null;
  }

  /** Whether it or any of its parts is a float or a double. */
  public static boolean hasFloats(DataType type) {
    return type.existsRecursively(part -> part instanceof FloatType || part instanceof DoubleType);
  }

  /** Whether strings of this type are equal only when their bytes are. */
  public static boolean isBinaryString(DataType type) {
    String name = type.typeName();
    return type instanceof StringType
        && (!name.contains(" collate ") || name.endsWith(" UTF8_BINARY"));
  }

  /**
   * Names the types whose equal values have the same fingerprints as this key's. Stored sketches
   * hold these names, so they never change.
   */
  public static String family(Expression key) {
    DataType type = uncollated(key).dataType();
    if (!(type instanceof StringType) || isBinaryString(type)) {
      return family(type);
    }
    if (!type.typeName().contains(" UTF8_")) {
      throw new BadInputException(
          "cannot store a sketch of %s keys, whose bytes change with Spark's version of ICU; normalise them, or use UTF8_LCASE"
              .formatted(type.sql()));
    }
    return type.typeName().toLowerCase(Locale.ROOT);
  }

  /** The string that a collation key was made from, or else the key itself. */
  public static Expression uncollated(Expression key) {
    return Shims.isCollationKey(key) ? key.children().head() : key;
  }

  private static String family(DataType type) {
    if (type instanceof StructType struct) {
      return Arrays.stream(struct.fields())
          .map(field -> family(field.dataType()))
          .collect(Collectors.joining(",", "struct<", ">"));
    } else if (type instanceof ArrayType array) {
      return "array<" + family(array.elementType()) + ">";
    } else if (type instanceof IntegralType || type instanceof DecimalType) {
      return "number";
    } else if (type instanceof FloatType || type instanceof DoubleType) {
      return "float";
    } else if (type instanceof StringType) {
      return "string";
    } else if (type instanceof DayTimeIntervalType) {
      return "day-time interval";
    } else if (type instanceof YearMonthIntervalType) {
      return "year-month interval";
    }
    return TIME.matcher(type.typeName()).matches() ? "time" : type.typeName();
  }

  public static boolean isStoredAsInt(DataType type) {
    return type instanceof IntegerType
        || type instanceof DateType
        || type instanceof YearMonthIntervalType;
  }

  public static boolean isStoredAsLong(DataType type) {
    return type instanceof LongType
        || type instanceof TimestampType
        || type instanceof TimestampNTZType
        || type instanceof DayTimeIntervalType
        // Spark 3.5 has no class for TIME.
        || (type instanceof DatetimeType && TIME.matcher(type.typeName()).matches());
  }

  /** The value with a fingerprint, in Spark's own form, if the fingerprint tells it. */
  public static Optional<Object> valueOf(long fingerprint, DataType type) {
    if (isStoredAsInt(type) && fingerprint == (int) fingerprint) {
      return Optional.of((int) fingerprint);
    }
    return isStoredAsLong(type) && fingerprint != Fingerprints.NULL
        ? Optional.of(fingerprint)
        : Optional.empty();
  }

  public static Optional<Reader> reader(DataType type) {
    if (type instanceof StructType struct) {
      return structReader(struct);
    }
    if (type instanceof ArrayType array) {
      return reader(array.elementType()).map(KeyTypes::arrayReader);
    }
    return Optional.ofNullable(scalarReader(type));
  }

  private static @Nullable Reader scalarReader(DataType type) {
    if (isStoredAsLong(type)) {
      return SpecializedGetters::getLong;
    } else if (isStoredAsInt(type)) {
      return SpecializedGetters::getInt;
    } else if (type instanceof ShortType) {
      return SpecializedGetters::getShort;
    } else if (type instanceof ByteType) {
      return SpecializedGetters::getByte;
    } else if (type instanceof BooleanType) {
      return (values, ordinal) -> values.getBoolean(ordinal) ? 1 : 0;
    } else if (type instanceof DoubleType) {
      return (values, ordinal) -> Fingerprints.ofDouble(values.getDouble(ordinal));
    } else if (type instanceof FloatType) {
      return (values, ordinal) -> Fingerprints.ofDouble(values.getFloat(ordinal));
    } else if (type instanceof DecimalType decimal) {
      return (values, ordinal) ->
          ofDecimal(values.getDecimal(ordinal, decimal.precision(), decimal.scale()));
    } else if (isBinaryString(type)) {
      return (values, ordinal) -> ofString(values.getUTF8String(ordinal));
    } else if (type instanceof BinaryType) {
      return (values, ordinal) -> Fingerprints.ofBytes(values.getBinary(ordinal));
    } else if (type instanceof NullType) {
      return (values, ordinal) -> Fingerprints.NULL;
    }
    return null;
  }

  private static long ofDecimal(Decimal value) {
    return value.precision() <= Decimal.MAX_LONG_DIGITS() && value.scale() >= 0
        ? Fingerprints.ofDecimal(value.toUnscaledLong(), value.scale())
        : Fingerprints.ofDecimal(value.toJavaBigDecimal());
  }

  /** Hashes the bytes where they lie, if that is on the heap. */
  public static long ofString(UTF8String value) {
    return value.getBaseObject() instanceof byte[] bytes
        ? Fingerprints.ofBytes(
            bytes, (int) (value.getBaseOffset() - Platform.BYTE_ARRAY_OFFSET), value.numBytes())
        : Fingerprints.ofBytes(value.getBytes());
  }

  private static Optional<Reader> structReader(StructType struct) {
    List<Reader> fields =
        Arrays.stream(struct.fields()).flatMap(field -> reader(field.dataType()).stream()).toList();
    if (fields.size() < struct.size()) {
      return Optional.empty();
    }
    return Optional.of(
        (values, ordinal) -> {
          InternalRow row = values.getStruct(ordinal, fields.size());
          long fingerprint = fields.size();
          for (int field = 0; field < fields.size(); field++) {
            fingerprint =
                Fingerprints.append(fingerprint, fields.get(field).readNullable(row, field));
          }
          return fingerprint;
        });
  }

  private static Reader arrayReader(Reader element) {
    return (values, ordinal) -> {
      ArrayData array = values.getArray(ordinal);
      long fingerprint = array.numElements();
      for (int position = 0; position < array.numElements(); position++) {
        fingerprint = Fingerprints.append(fingerprint, element.readNullable(array, position));
      }
      return fingerprint;
    };
  }
}
