package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Reads the keys of people or responders, and holds each key to one owner. */
final class KeyRing {
    private final Map<String, String> owners = new HashMap<>();

    List<SshKey> read(String owner, Fields fields) {
        return fields.list("keys", line -> {
            SshKey key = SshKey.parse(line);
            String first = owners.computeIfAbsent(key.fingerprint(), unused -> owner);
            if (!first.equals(owner)) {
                throw new Refusal(
                        Code.USAGE,
                        "The key " + key.fingerprint() + " is already listed under '" + first + "'.",
                        "A key belongs to one person.");
            }
            return key;
        });
    }

    <T> Map<String, T> index(Map<String, T> byName) {
        var byKey = new HashMap<String, T>();
        owners.forEach((fingerprint, owner) -> byKey.put(fingerprint, Objects.requireNonNull(byName.get(owner))));
        return Map.copyOf(byKey);
    }
}
