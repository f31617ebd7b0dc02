/** What an estimator is, and what estimators share. Each has a subpackage named for its method. */
@NullMarked
package io.einsketch.internal.join.method;

import org.jspecify.annotations.NullMarked;
