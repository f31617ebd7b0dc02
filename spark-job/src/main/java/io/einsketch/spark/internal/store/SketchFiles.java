package io.einsketch.spark.internal.store;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.join.stored.SketchSum;
import io.einsketch.internal.join.stored.StoredJoin;
import io.einsketch.internal.join.stored.StoredSketch;
import io.einsketch.spark.internal.files.Location;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;

/** Sketch files outside a store, as paths or globs name them. */
public record SketchFiles(Configuration conf) {
  /** Checks that a sketch may be written to a path. */
  public Location output(String path) {
    return Location.of(conf, path)
        .requireReplaceable("a join sketch", StoredSketch.ENVELOPE::begins);
  }

  public void merge(List<String> added, List<String> subtracted, String output) {
    Location target = output(output);
    SketchSum sum = new SketchSum();
    distinct(files(added)).forEach(file -> file.read(bytes -> sum.add(StoredSketch.read(bytes))));
    distinct(files(subtracted))
        .forEach(file -> file.read(bytes -> sum.subtract(StoredSketch.read(bytes))));
    if (sum.rows() < 0) {
      throw new BadInputException("that would subtract more rows than were added");
    }
    target.write(sum.pack().toBytes());
  }

  public Estimate estimate(List<String> patterns, Options options) {
    List<Location> files = files(patterns);
    StoredJoin join = new StoredJoin(options);
    // One sketch without a network may be both sides of a self-join.
    (files.size() == 2 ? files : distinct(files))
        .forEach(file -> file.read(bytes -> join.add(StoredSketch.read(bytes))));
    return join.estimate("from " + files.size() + " stored sketches");
  }

  /** What a sketch file or a store holds, by the names that programs rely on. */
  public Map<String, Object> describe(String path) {
    Location location = Location.of(conf, path);
    return location.isFolder()
        ? Store.open(location).fields()
        : location.read(StoredSketch::read).fields();
  }

  private List<Location> files(List<String> patterns) {
    return patterns.stream()
        .flatMap(pattern -> Location.of(conf, pattern).matches().stream())
        .toList();
  }

  /** Overlapping globs would count a day twice. */
  private static List<Location> distinct(List<Location> files) {
    Set<String> seen = new HashSet<>();
    for (Location file : files) {
      if (!seen.add(file.qualified())) {
        throw new BadInputException(file + " is given twice");
      }
    }
    return files;
  }
}
