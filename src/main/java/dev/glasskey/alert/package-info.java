/**
 * Alerts on their way out: which events raise one, a durable outbox, and the form that each service takes. It touches
 * {@code outbox/} and the URLs that the site names, and nothing waits for it.
 */
@NullMarked
package dev.glasskey.alert;

import org.jspecify.annotations.NullMarked;
