package io.einsketch.internal.core.hash;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FingerprintsTest {
  @Test
  void floatingPointKeysFollowSqlEquality() {
    assertThat(Fingerprints.ofDouble(-0.0)).isEqualTo(Fingerprints.ofDouble(0.0));
    assertThat(Fingerprints.ofDouble(Double.longBitsToDouble(0xFFF8_0000_0000_0001L)))
        .isEqualTo(Fingerprints.ofDouble(Double.NaN));
    assertThat(Fingerprints.ofDouble(1.0)).isNotEqualTo(Fingerprints.ofDouble(Math.nextUp(1.0)));
  }

  @Property(tries = 300, seed = "1")
  void decimalsIgnoreScale(@ForAll long unscaled, @ForAll byte places) {
    int scale = Math.floorMod(places, 19);
    BigDecimal value = BigDecimal.valueOf(unscaled, scale);
    assertThat(Fingerprints.ofDecimal(value.setScale(scale + 19)))
        .isEqualTo(Fingerprints.ofDecimal(unscaled, scale));
    assertThat(Fingerprints.ofDecimal(BigDecimal.valueOf(unscaled).setScale(scale)))
        .isEqualTo(unscaled);
  }

  @Test
  void similarValuesDoNotCollide() {
    List<Long> fingerprints = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      fingerprints.add(Fingerprints.ofBytes(new byte[i]));
      for (int j = 0; j < 300; j++) {
        fingerprints.add(Fingerprints.append(i, j));
        fingerprints.add(Fingerprints.ofBytes(("customer#" + i + "/" + j).getBytes(UTF_8)));
      }
    }
    assertThat(new HashSet<>(fingerprints)).hasSameSizeAs(fingerprints);
  }

  @Test
  void nestedTuplesOfSmallNumbersDoNotCollide() {
    Set<Long> tuples = new HashSet<>();
    Set<Long> withDecimals = new HashSet<>();
    for (int code = 0; code < 8000; code++) {
      tuples.add(Fingerprints.append(code % 20, Fingerprints.append(code / 20 % 20, code / 400)));
      withDecimals.add(Fingerprints.append(code % 20, Fingerprints.ofDecimal(code / 20, 2)));
    }
    assertThat(tuples).hasSize(8000);
    assertThat(withDecimals).hasSize(8000);
  }

  @Test
  void aSliceHashesLikeACopy() {
    byte[] bytes = "the quick brown fox".getBytes(UTF_8);
    assertThat(Fingerprints.ofBytes(bytes, 3, 11))
        .isEqualTo(Fingerprints.ofBytes(Arrays.copyOfRange(bytes, 3, 14)));
  }
}
