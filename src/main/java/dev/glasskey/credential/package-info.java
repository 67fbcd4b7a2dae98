/** The node's private keys, each held by one small class with a short list of operations. It touches only {@code keys/}. */
@NullMarked
package dev.glasskey.credential;

import org.jspecify.annotations.NullMarked;
