/** The Quarkus service around a node: wiring, the jobs that use the database, metrics and health. */
@NullMarked
package dev.glasskey.app;

import org.jspecify.annotations.NullMarked;
