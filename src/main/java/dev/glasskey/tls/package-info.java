/** The certificates that a node's listeners show. It reads only the files that it is given. */
@NullMarked
package dev.glasskey.tls;

import org.jspecify.annotations.NullMarked;
