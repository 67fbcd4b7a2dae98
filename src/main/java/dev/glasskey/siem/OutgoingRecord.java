package dev.glasskey.siem;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Json;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A record on its way out, with the node that sends it and the journal that it is from. */
record OutgoingRecord(String node, String journal, Entry entry) {
    private static final Set<String> KEPT =
            Set.of(Field.SEQ.name(), Field.TIME.name(), Field.KIND.name(), Field.HASH.name());

    /** The id is the record's hash, so it is the same whichever node sends it, and however often. */
    private record Payload(
            String id,
            String node,
            String journal,
            @Nullable Boolean shortened,
            Object event) {}

    /** The record is byte for byte the journal's, if that fits. Otherwise its longest values are halved until it does. */
    String json(long largest) {
        String id = entry.link().hash();
        String json = Json.write(new Payload(id, node, journal, null, new RawValue(entry.line())));
        ObjectNode event = null;
        while (json.getBytes(UTF_8).length > largest) {
            event = event == null ? entry.json().deepCopy() : event;
            if (!halveLongest(event)) {
                break;
            }
            json = Json.write(new Payload(id, node, journal, true, event));
        }
        return json;
    }

    private static boolean halveLongest(ObjectNode event) {
        Optional<Map.Entry<String, JsonNode>> longest = event.properties().stream()
                .filter(field -> !KEPT.contains(field.getKey()))
                .max(Comparator.comparing(field -> Json.write(field.getValue()).getBytes(UTF_8).length));
        longest.ifPresent(field -> {
            String text = field.getValue().asText();
            int points = text.codePointCount(0, text.length());
            if (field.getValue().isTextual() && points > 1) {
                event.put(field.getKey(), text.substring(0, text.offsetByCodePoints(0, points / 2)));
            } else if (field.getValue() instanceof ArrayNode list && list.size() > 1) {
                event.putArray(field.getKey())
                        .addAll(list.valueStream().limit(list.size() / 2).toList());
            } else {
                event.remove(field.getKey());
            }
        });
        return longest.isPresent();
    }
}
