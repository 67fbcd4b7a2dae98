/** The hash-chained record of everything that happens, and the alerts that go with it. It touches only {@code journal/}. */
@NullMarked
package dev.glasskey.journal;

import org.jspecify.annotations.NullMarked;
