/** The default method, which chooses among the others. */
@NullMarked
package io.einsketch.internal.join.method.auto;

import org.jspecify.annotations.NullMarked;
