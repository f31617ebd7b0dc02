/** Triangles and 4-cycles, from one sample of a graph's edges that all their sides share. */
@NullMarked
package io.einsketch.internal.join.method.sample.graph;

import org.jspecify.annotations.NullMarked;
