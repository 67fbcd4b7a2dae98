/**
 * Finds what would keep a node from working, and says how to mend it. It changes no file and takes no node's lock, and
 * it connects only to the database and to the site's targets.
 */
@NullMarked
package dev.glasskey.doctor;

import org.jspecify.annotations.NullMarked;
