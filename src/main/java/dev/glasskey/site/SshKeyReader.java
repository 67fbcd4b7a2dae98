package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.LineNumberReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.reader.UnicodeReader;

/** Reads the keys of people or responders, inline or from {@code authorized_keys} files, and holds each key to one owner. */
final class SshKeyReader {
    private static final Pattern OPTIONS =
            Pattern.compile("(?!ssh-|ecdsa-|sk-)(\\S.*?)\\s+((?:ssh|ecdsa|sk)-\\S+\\s+AAAA.*)");

    /** These forbid only what the bastion never does. Dropping any other option would widen what the key can do. */
    private static final Set<String> HARMLESS = Set.of("no-agent-forwarding", "no-x11-forwarding");

    private final Folder folder;
    private final List<Problem> problems;
    private final Map<String, String> owners = new HashMap<>();

    SshKeyReader(Folder folder, List<Problem> problems) {
        this.folder = folder;
        this.problems = problems;
    }

    List<SshKey> read(String owner, YamlMapping fields) {
        var keys = new LinkedHashMap<String, SshKey>();
        fields.list("keys", line -> claim(owner, line)).forEach(key -> keys.put(key.fingerprint(), key));
        fields.list("authorized_keys", file -> readFile(owner, file.replaceFirst("^\\./", "")))
                .forEach(found -> found.forEach(key -> keys.put(key.fingerprint(), key)));
        return List.copyOf(keys.values());
    }

    private List<SshKey> readFile(String owner, String name) {
        byte[] content = folder.files().get(name);
        if (content == null || Folder.isYaml(name)) {
            throw new Refusal(
                    Code.USAGE,
                    "There is no key file " + Visible.quoted(name) + " in " + folder.name() + "/.",
                    Spelling.suggest(
                            name,
                            folder.files().keySet().stream()
                                    .filter(file -> !Folder.isYaml(file))
                                    .toList(),
                            "Put it in keys/ there, or give it a name that ends in .keys, .pub or authorized_keys."));
        }
        var keys = new ArrayList<SshKey>();
        var lines = new LineNumberReader(new UnicodeReader(new ByteArrayInputStream(content)));
        String file = folder.pathOf(name);
        try (lines) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                try {
                    if (!line.isBlank() && !line.strip().startsWith("#")) {
                        keys.add(claim(owner, withoutOptions(line.strip())));
                    }
                } catch (Refusal refusal) {
                    problems.add(new Problem(file, lines.getLineNumber(), String.valueOf(refusal.getMessage())));
                    if (line.contains("PRIVATE KEY")) {
                        // The lines after this one must not be quoted in errors.
                        break;
                    }
                }
            }
        } catch (IOException e) {
            problems.add(new Problem(file, YamlDocuments.firstOddLine(content), YamlDocuments.NOT_TEXT));
        }
        return keys;
    }

    private static String withoutOptions(String line) {
        Matcher parts = OPTIONS.matcher(line);
        if (!parts.matches()) {
            return line;
        }
        for (String option : parts.group(1).split(",", -1)) {
            if (!HARMLESS.contains(option.toLowerCase(Locale.ROOT))) {
                throw new Refusal(
                        Code.USAGE,
                        "The option " + Visible.quoted(option) + " would not be enforced.",
                        option.equals("cert-authority")
                                ? "List the authority under user_cas."
                                : "Take it out, and say the same in a rule.");
            }
        }
        return parts.group(2);
    }

    private SshKey claim(String owner, String line) {
        SshKey key = SshKey.parse(line);
        return owner.equals(owners.computeIfAbsent(key.fingerprint(), unused -> owner)) ? key : unowned(key);
    }

    SshKey unowned(SshKey key) {
        String owner = owners.get(key.fingerprint());
        if (owner != null) {
            throw new Refusal(
                    Code.USAGE,
                    "The key " + key.fingerprint() + " is already listed under '" + owner + "'.",
                    "A key belongs to one person.");
        }
        return key;
    }

    <T> Map<String, T> index(Map<String, T> byName) {
        var byKey = new HashMap<String, T>();
        owners.forEach((fingerprint, owner) -> byKey.put(fingerprint, Objects.requireNonNull(byName.get(owner))));
        return Collections.unmodifiableMap(byKey);
    }
}
