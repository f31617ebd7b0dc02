/** The command that says why a join is large, and its page. */
@NullMarked
package io.einsketch.cli.explain;

import org.jspecify.annotations.NullMarked;
