/** The benchmarks. Each measures Glasskey beside a peer in the same run, on loopback servers that it starts itself. */
@NullMarked
package dev.glasskey.bench;

import org.jspecify.annotations.NullMarked;
