/** From a network and options to an estimate: sizing, the choice of method, and the result. */
@NullMarked
package io.einsketch.internal.join.engine;

import org.jspecify.annotations.NullMarked;
