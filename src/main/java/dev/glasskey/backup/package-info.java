/**
 * Backing a node's data up, restoring it, and moving it to PostgreSQL. It reads a running node's directory and changes
 * nothing there, but to ask the node for H2's rows.
 */
@NullMarked
package dev.glasskey.backup;

import org.jspecify.annotations.NullMarked;
