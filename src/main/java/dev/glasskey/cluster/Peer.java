package dev.glasskey.cluster;

/**
 * A node that is running.
 *
 * @param run differs for each start of each node
 * @param leads whether it holds the lease on what only one node may do
 */
public record Peer(String run, String name, boolean leads) {}
