package dev.glasskey.site;

import java.util.List;

/** A server behind the bastion. The first login is the default. */
public record Target(String name, String host, int port, SshKey hostKey, List<String> logins) {
    /** The user name that reaches the broker, and so no target's name. */
    public static final String BROKER = "glasskey";

    public String defaultLogin() {
        return logins.get(0);
    }
}
