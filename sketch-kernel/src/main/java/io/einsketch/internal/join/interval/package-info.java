/** From repeated estimates and their variance to intervals. */
@NullMarked
package io.einsketch.internal.join.interval;

import org.jspecify.annotations.NullMarked;
