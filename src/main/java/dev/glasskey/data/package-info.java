/** A node's own directory: its layout, its lock, and files that are replaced whole or not at all. */
@NullMarked
package dev.glasskey.data;

import org.jspecify.annotations.NullMarked;
