/** The seam between methods, which describe passes over relations, and runners, which run them. */
@NullMarked
package io.einsketch.internal.pass;

import org.jspecify.annotations.NullMarked;
