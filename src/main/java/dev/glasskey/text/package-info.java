/**
 * What people type and read: ids, durations, shell words, refusals, and text made safe for a terminal. It touches no
 * file, socket or clock.
 */
@NullMarked
package dev.glasskey.text;

import org.jspecify.annotations.NullMarked;
