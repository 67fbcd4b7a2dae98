/** Streams the journal to syslog and webhooks. It only reads the journal's files, so no access ever waits for it. */
@NullMarked
package dev.glasskey.siem;

import org.jspecify.annotations.NullMarked;
