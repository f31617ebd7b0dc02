/** The command that counts patterns in a graph. */
@NullMarked
package io.einsketch.cli.graph;

import org.jspecify.annotations.NullMarked;
