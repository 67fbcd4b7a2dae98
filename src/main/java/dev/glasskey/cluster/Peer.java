package dev.glasskey.cluster;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * A node that is running.
 *
 * @param run differs for each start of each node
 * @param leads whether it holds the lease on what only one node may do
 */
public record Peer(
        @JsonProperty("run") String run,
        @JsonProperty("name") String name,
        @JsonProperty("leads") boolean leads) {}
