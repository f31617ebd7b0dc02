/** The commands that write test data. */
@NullMarked
package io.einsketch.cli.generate;

import org.jspecify.annotations.NullMarked;
