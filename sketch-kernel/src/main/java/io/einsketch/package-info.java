/** What every estimate takes and gives: options, methods and results. */
@NullMarked
package io.einsketch;

import org.jspecify.annotations.NullMarked;
