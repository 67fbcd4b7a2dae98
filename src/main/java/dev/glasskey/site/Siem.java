package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.util.List;
import java.util.Optional;

/**
 * Somewhere that every record of the journal is streamed to.
 *
 * @param largest the most bytes that one record may take there
 */
public record Siem(String name, Endpoint endpoint, long largest) {
    /** Just under what rsyslog takes as it comes. It reads the rest of a longer message as a message of its own. */
    private static final long USUAL_FOR_SYSLOG = 8000;

    private static final long SMALLEST = 2L * Sizes.KIB;

    static List<Siem> read(YamlDocuments documents) {
        return documents.named("siem").stream()
                .flatMap(entry -> read(entry).stream())
                .toList();
    }

    private static Optional<Siem> read(YamlValue.Entry entry) {
        YamlMapping fields = entry.value()
                .fields("type", "url", "user", "token", "token_file", "ca_file", "allow_plaintext", "largest");
        return fields.required("type", YamlValue.oneOf("type", List.of("syslog", "webhook")))
                .map(type -> {
                    boolean syslog = type.equals("syslog");
                    if (syslog) {
                        fields.forbid(List.of("user", "token", "token_file"), "with 'type: syslog'");
                    }
                    return new Siem(
                            entry.name(),
                            Endpoint.read(fields, syslog ? Endpoint.Protocol.SYSLOG : Endpoint.Protocol.FEED, false),
                            fields.optional("largest", Siem::size).orElse(syslog ? USUAL_FOR_SYSLOG : Sizes.MIB));
                });
    }

    private static long size(String text) {
        long size = Sizes.parse(text);
        if (size < SMALLEST) {
            throw new Refusal(Code.USAGE, "A record needs at least " + Sizes.format(SMALLEST) + ".", "");
        }
        return size;
    }
}
