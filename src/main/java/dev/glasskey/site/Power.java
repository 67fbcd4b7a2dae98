package dev.glasskey.site;

import java.util.Locale;

/** The level of access that a use needs, for the risk matrix: read, write or infrastructure. Each includes those before it. */
public enum Power {
    READ,
    WRITE,
    INFRASTRUCTURE;

    /** Of one of the kinds in {@link Rule}. SFTP can replace a login's start-up files, and so amounts to a shell. */
    public static Power ofKind(String kind) {
        return kind.equals(Rule.TUNNEL) || kind.equals(Rule.TCP) ? WRITE : INFRASTRUCTURE;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
