/** The commands for stored sketches. */
@NullMarked
package io.einsketch.cli.sketch;

import org.jspecify.annotations.NullMarked;
