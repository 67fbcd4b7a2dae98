/**
 * The demo, and the throwaway site on loopback that it shares with the benchmarks. It drives an unchanged {@code serve}
 * in a process of its own, through the stock ssh client.
 */
@NullMarked
package dev.glasskey.demo;

import org.jspecify.annotations.NullMarked;
