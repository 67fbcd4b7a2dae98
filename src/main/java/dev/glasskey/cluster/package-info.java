/**
 * How nodes that share a database hear of each other: facts that all come to know, calls to one another, and leases. The
 * database is behind {@code Hub} and does the coordinating. Nothing here is needed for access, or holds it up.
 */
@NullMarked
package dev.glasskey.cluster;

import org.jspecify.annotations.NullMarked;
