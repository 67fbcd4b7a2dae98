/**
 * Memberships that expire: asked for, approved, revoked. It stores them through a {@code Ledger}, and puts the live ones
 * in the snapshot and on the node's disk, so that decisions never wait for the database.
 */
@NullMarked
package dev.glasskey.grant;

import org.jspecify.annotations.NullMarked;
