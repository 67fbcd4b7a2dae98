/** The local commands, one class each. Only {@code serve} starts Quarkus. */
@NullMarked
package dev.glasskey.cli;

import org.jspecify.annotations.NullMarked;
