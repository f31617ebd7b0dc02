/** Seeded test data as DataFrames. Rows depend on the seed alone, never on the partitioning. */
@NullMarked
package io.einsketch.internal.datagen;

import org.jspecify.annotations.NullMarked;
