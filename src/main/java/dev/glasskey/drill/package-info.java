/**
 * Drills, and what they have proved. An automatic drill is an ordinary SSH client of a node, with two keys that open
 * nothing but the probe. It needs no database.
 */
@NullMarked
package dev.glasskey.drill;

import org.jspecify.annotations.NullMarked;
