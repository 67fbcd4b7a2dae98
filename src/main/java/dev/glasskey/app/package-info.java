/** The Quarkus service around a node: wiring, schedules and health. */
@NullMarked
package dev.glasskey.app;

import org.jspecify.annotations.NullMarked;
