/** Estimates as text and as JSON. */
@NullMarked
package io.einsketch.cli.report;

import org.jspecify.annotations.NullMarked;
