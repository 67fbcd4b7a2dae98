package dev.glasskey.site;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Someone whom the policy knows. The groups are the standing ones. */
public record Person(String name, @Nullable String email, Set<String> groups, List<SshKey> keys) {}
