/**
 * Opening and closing emergencies, their credentials, and the review that each one leaves. It needs only
 * {@code panic-room-config/} and the node's keys, and goes on when its files or the journal cannot be written.
 */
@NullMarked
package dev.glasskey.breakglass;

import org.jspecify.annotations.NullMarked;
