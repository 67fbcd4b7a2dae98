/**
 * SSH plumbing: sockets, handshakes, channels and their windows. It knows no policy. A client's connection and all its
 * connections to targets live on one event loop, so relaying takes no lock and no thread of its own.
 */
@NullMarked
package dev.glasskey.bastion.wire;

import org.jspecify.annotations.NullMarked;
