/** Puts a node together from its parts, without Quarkus. The service adds the database and HTTP; a standby adds nothing. */
@NullMarked
package dev.glasskey.node;

import org.jspecify.annotations.NullMarked;
