/**
 * What becomes of the record afterwards: checking it, taking in a standby's, shipping it to the database, and the review
 * that each emergency leaves. It reads the journals, and access never waits for it.
 */
@NullMarked
package dev.glasskey.review;

import org.jspecify.annotations.NullMarked;
