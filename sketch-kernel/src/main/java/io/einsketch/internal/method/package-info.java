/** The estimators. Each turns a connected network into passes, and their summaries into a value. */
@NullMarked
package io.einsketch.internal.method;

import org.jspecify.annotations.NullMarked;
