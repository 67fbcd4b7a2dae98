/**
 * The one evaluator, and the immutable snapshot that it reads. It waits for nothing: no file, no database and no network.
 */
@NullMarked
package dev.glasskey.policy;

import org.jspecify.annotations.NullMarked;
