/** The commands that size a query. */
@NullMarked
package io.einsketch.cli.estimate;

import org.jspecify.annotations.NullMarked;
