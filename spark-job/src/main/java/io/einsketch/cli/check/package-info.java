/** The command that checks joins. */
@NullMarked
package io.einsketch.cli.check;

import org.jspecify.annotations.NullMarked;
