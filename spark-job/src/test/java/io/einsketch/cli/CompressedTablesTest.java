package io.einsketch.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import io.einsketch.testing.LocalSpark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import net.jpountz.lz4.LZ4FrameOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorOutputStream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xerial.snappy.SnappyFramedOutputStream;

/** Text under each compression that a name may tell of. */
@Tag("slow")
class CompressedTablesTest {
  private static final String SUM = "SELECT SUM(k) FROM t";

  private final SparkSession spark = LocalSpark.session();
  private SavedTable folder;

  @BeforeEach
  void createFolder(@TempDir Path directory) {
    folder = new SavedTable(directory);
  }

  /** Compresses each part by itself, as when files are concatenated. */
  private static byte[] compressed(String ending, String... parts) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String part : parts) {
      try (OutputStream out =
          switch (ending) {
            case "gz" -> new GZIPOutputStream(bytes);
            case "bz2" -> new BZip2CompressorOutputStream(bytes);
            case "deflate" -> new DeflaterOutputStream(bytes);
            case "zst" -> new ZstdOutputStream(bytes);
            case "lz4" -> new LZ4FrameOutputStream(bytes);
            case "snappy" -> new SnappyFramedOutputStream(bytes);
            default -> new XZCompressorOutputStream(bytes);
          }) {
        out.write(part.getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"gz", "bz2", "deflate", "zst", "lz4", "snappy"})
  void eachCodecIsReadToItsEnd(String ending) throws IOException {
    SavedTable csv = folder.at("t.csv." + ending).write(compressed(ending, "k,v\n1,a\n", "2,b\n"));
    assertThat(csv.answer(SUM)).isEqualTo(3);
    SavedTable json =
        folder.at("t.json." + ending).write(compressed(ending, "{\"k\":1}", "{\"k\":2}"));
    assertThat(json.answer(SUM)).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"lz4", "snappy"})
  void hadoopsOwnBlocksAreReadToo(String codec) throws IOException {
    SavedTable table = folder.at("t");
    spark.range(5).toDF("k").write().option("compression", codec).json(table.toString());
    assertThat(table.answer(SUM)).isEqualTo(10);
  }

  @Test
  void quotedLineBreaksAreReadUnderZstandard() throws IOException {
    SavedTable table = folder.at("t.csv.zst").write(compressed("zst", "k,v\n1,\"a\nb\"\n2,c\n"));
    assertThat(table.answer(SUM)).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gz", "zst", "lz4", "snappy"})
  void aWrongNameOrAMissingEndIsRefused(String ending) throws IOException {
    byte[] whole = compressed(ending, "k\n1\n2\n3\n4\n5\n6\n7\n");
    SavedTable named = folder.at("t.csv." + ending);
    named.write("k\n1\n").run(SUM).wasRefusedWith("cannot decompress " + named);
    named.write(Arrays.copyOf(whole, whole.length - 9));
    named.run(SUM).wasRefusedWith("cannot decompress " + named);
    folder.at("t.csv").write(whole).run(SUM).wasRefusedWith("its name must end in ." + ending);
  }

  @Test
  void xzIsRefusedByName() throws IOException {
    SavedTable table = folder.at("t.csv.xz").write(compressed("xz", "k\n1\n"));
    table.run(SUM).wasRefusedWith(table + " is compressed with xz");
  }
}
