/**
 * The one set of verbs, one class each. SSH, REST and the web console all run these classes and show the same results. They parse, call
 * and render, and decide nothing. They use no Quarkus, so that a standby can serve them.
 */
@NullMarked
package dev.glasskey.verb;

import org.jspecify.annotations.NullMarked;
