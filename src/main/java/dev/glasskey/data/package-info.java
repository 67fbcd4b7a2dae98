/** A node's own directory: its layout, its lock, files that are replaced whole or not at all, and limits on waiting for the disk. */
@NullMarked
package dev.glasskey.data;

import org.jspecify.annotations.NullMarked;
