/**
 * The estimator of Heddes, Nunes, Givargis and Nicolau, "Convolution and Cross-Correlation of Count
 * Sketches Enables Fast Cardinality Estimation of Multi-Join Queries".
 */
@NullMarked
package io.einsketch.internal.join.method.correlation;

import org.jspecify.annotations.NullMarked;
