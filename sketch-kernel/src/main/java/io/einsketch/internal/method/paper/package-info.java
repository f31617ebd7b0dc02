/**
 * The two estimators of Heddes, Nunes, Givargis and Nicolau, "Approximating Tensor Network
 * Contraction with Sketches", and their guarantees.
 */
@NullMarked
package io.einsketch.internal.method.paper;

import org.jspecify.annotations.NullMarked;
