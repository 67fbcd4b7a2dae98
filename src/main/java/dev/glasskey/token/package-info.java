/** Bearer tokens for the REST API. A token says who proved which key; what they may do is looked up at each use. */
@NullMarked
package dev.glasskey.token;

import org.jspecify.annotations.NullMarked;
