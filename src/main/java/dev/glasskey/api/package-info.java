/** The verbs as REST resources under {@code /api/v1}. It authenticates, parses and renders, and decides nothing. */
@NullMarked
package dev.glasskey.api;

import org.jspecify.annotations.NullMarked;
