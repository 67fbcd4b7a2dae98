package dev.glasskey.site;

import java.util.List;

/** Someone who may break the glass, and approve the commands of others who did. */
public record Responder(String name, List<SshKey> keys) {}
