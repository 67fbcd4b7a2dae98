/**
 * The one approval mechanism, for memberships, commands and files alike. It reads the snapshot and writes the journal;
 * what a request is for, and where it is stored, is its {@code Matter}'s business.
 */
@NullMarked
package dev.glasskey.approval;

import org.jspecify.annotations.NullMarked;
