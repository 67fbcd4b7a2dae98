/**
 * The SSH bastion: logins, routing, live sessions and their cut-off, the command gate and the bastion's own prompt. It
 * asks the evaluator, writes the journal and the recordings, and connects to targets. Whatever waits runs on a worker
 * thread; a session that only relays holds none.
 */
@NullMarked
package dev.glasskey.bastion;

import org.jspecify.annotations.NullMarked;
