/** The database: H2 in the data directory, or PostgreSQL. One build serves both. Nothing on the emergency path comes here. */
@NullMarked
package dev.glasskey.store;

import org.jspecify.annotations.NullMarked;
