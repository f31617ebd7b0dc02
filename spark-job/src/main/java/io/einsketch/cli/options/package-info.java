/** The options that several commands share. */
@NullMarked
package io.einsketch.cli.options;

import org.jspecify.annotations.NullMarked;
