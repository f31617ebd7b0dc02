/** The command line. Its contract is its arguments and output, not these classes. */
@NullMarked
package io.einsketch.cli;

import org.jspecify.annotations.NullMarked;
