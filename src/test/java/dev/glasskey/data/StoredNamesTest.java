package dev.glasskey.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.rig.Call;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * What is stored, signed or sent to another node must keep its bytes, whatever the Java code comes to call it. Each line
 * of {@code cluster-messages-1.txt} has a class, and a message as the first release wrote it with every field set. When a
 * class is renamed, change its name there, and never the message.
 */
class StoredNamesTest {
    private static final List<String> ON_DISK = List.of(
            "alert.Outbox$Stored",
            "backup.Manifest",
            "bastion.HostAddresses$Stored",
            "breakglass.Incidents$Stored",
            "breakglass.Incidents$Parents",
            "connector.calendar.RotaWatcher$Recorded",
            "drill.Timetable$Stored",
            "grant.RosterFile$Stored",
            "journal.Copy$Position",
            "recording.Header",
            "recording.Recording$Total",
            "reload.Versions$Stored",
            "review.Bundle$Manifest",
            "review.Imports$Stored",
            "siem.DeliveryCursors$Stored",
            "site.Copies$Stored",
            "site.RollbackPins$Stored",
            "policy.Trace");

    private static Class<?> named(String name) {
        return Call.unchecked(() -> Class.forName("dev.glasskey." + name));
    }

    private static Map<Class<?>, String> released() throws IOException {
        return Files.readAllLines(Path.of("src/test/resources/cluster-messages-1.txt")).stream()
                .map(line -> line.split(" ", 2))
                .collect(Collectors.toMap(line -> named(line[0]), line -> line[1]));
    }

    @Test
    void releasedMessages_areReadAndWrittenByteForByte() throws IOException {
        assertThat(released())
                .hasSizeGreaterThan(20)
                .allSatisfy((type, json) -> assertThat(
                                Json.write(Call.unchecked(() -> Json.read(json.getBytes(UTF_8), type))))
                        .isEqualTo(json));
    }

    @Test
    void digestThatADeviceSigns_isTheReleasesOwn() throws IOException {
        JsonNode shared = Json.read(
                released().get(named("approval.Switchboard$SharedRequest")).getBytes(UTF_8), JsonNode.class);
        Card card = Json.read(shared.get("card").toString().getBytes(UTF_8), Card.class);
        Ballot ballot = Json.read(shared.get("ballot").toString().getBytes(UTF_8), Ballot.class);
        var matter = new Matter() {
            @Override
            public Card card() {
                return card;
            }

            @Override
            public Terms terms(Evaluator evaluator) {
                throw new UnsupportedOperationException();
            }
        };

        assertThat(new Request(new Id("k7m2-9xqa"), matter, Instant.parse("2026-03-01T12:00:00.250Z"), ballot).digest())
                .isEqualTo("d9bd7d4af21dc95bcb9036676f2ea9536513ed40fbc592c13d386808b33d59ea");
    }

    @Test
    void everyFieldThatIsStoredOrSent_hasItsNameWrittenOut() throws IOException {
        var components = new LinkedHashSet<RecordComponent>();
        Stream.concat(released().keySet().stream(), ON_DISK.stream().map(StoredNamesTest::named))
                .forEach(type -> collect(type, components));

        assertThat(components)
                .filteredOn(component -> !component.getAccessor().isAnnotationPresent(JsonProperty.class))
                .map(RecordComponent::getAccessor)
                .isEmpty();
    }

    private static void collect(Type type, Set<RecordComponent> components) {
        if (type instanceof ParameterizedType generic) {
            Stream.of(generic.getActualTypeArguments()).forEach(argument -> collect(argument, components));
        } else if (type instanceof Class<?> record
                && record.isRecord()
                && record != Id.class
                && record != Network.class) {
            for (RecordComponent component : record.getRecordComponents()) {
                components.add(component);
                collect(component.getGenericType(), components);
            }
        }
    }
}
