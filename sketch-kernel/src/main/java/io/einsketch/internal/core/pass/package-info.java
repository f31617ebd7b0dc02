/** The seam between methods, which describe passes over relations, and runners, which run them. */
@NullMarked
package io.einsketch.internal.core.pass;

import org.jspecify.annotations.NullMarked;
