package dev.glasskey.connector.directory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.KubernetesService;
import dev.glasskey.rig.ScimService;
import dev.glasskey.rig.TestJournal;
import dev.glasskey.rig.WebService;
import dev.glasskey.rig.WebService.Answer;
import dev.glasskey.site.ConnectorSites;
import dev.glasskey.site.Connectors;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds for every kind of directory, tried against SCIM, and what is SCIM's own. */
class ReconcilerTest extends ReconcilerFixture {
    @AutoClose
    private final ScimService scim = new ScimService("x", "y", "z", "alice", "bob");

    private final Set<String> dba = scim.group("DB Admins");

    @BeforeEach
    void map() {
        directory(scim.settings(), "db-admin: DB Admins");
    }

    private void onPatch(Function<WebService.Asked, Answer> answer) {
        scim.override = request -> request.method().equals("PATCH") ? answer.apply(request) : null;
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "ignores filters", "hides members"})
    void onlyWhatWasAdded_isRemoved_whateverTheServicesHabits(String habit) {
        scim.ignoresFilters = habit.equals("ignores filters");
        scim.hidesMembers = habit.equals("hides members");
        want("alice");
        assertThat(dba).containsExactly("alice");
        dba.add("bob");
        want("alice", "bob");
        assertThat(List.of(status("alice"), status("bob"))).containsExactly("confirmed", "already a member");
        want();
        assertThat(dba).containsExactly("bob");
        assertThat(reconciler.troubles()).isEmpty();
    }

    @Test
    void aMember_goesWhenThePersonOrTheMappingOrTheAccountDoes() {
        want("alice", "bob");
        people = Map.of("alice", people.get("alice"));
        directory(
                scim.settings() + ", find_by: emails.value, accounts: {alice: x@mail.example.org}",
                "db-admin: DB Admins");
        after(Duration.ZERO);
        assertThat(dba).containsExactly("x");
        restart();
        directory(scim.settings(), "");
        after(Duration.ZERO);
        assertThat(dba).isEmpty();
    }

    @Test
    void aDirectoryThatLeftTheSite_alerts_untilItIsBackUnderAnyName() {
        want("alice");
        site = Connectors.EMPTY;
        after(Duration.ZERO);
        assertThat(log.alerts(Alert.Urgency.ALARM))
                .singleElement()
                .asString()
                .contains("alice in DB Admins", "no longer has this directory");
        assertThat(status("alice")).startsWith("removal pending");
        site = ConnectorSites.read("directories: {renamed: {" + scim.settings() + ", groups: {}}}");
        after(Duration.ZERO);
        Call.eventually(() -> assertThat(dba).isEmpty());
    }

    @Test
    void anotherServer_doesNotLoseItsOwnMember_andTheClaimIsGivenUpAloud() {
        try (var one = new KubernetesService();
                var other = new KubernetesService()) {
            one.create("prod/dba");
            other.create("prod/dba");
            other.byHand("prod/dba", "User", "alice@example.org");
            directory(one.settings(), "db-admin: prod/dba");
            want("alice");
            directory(other.settings(), "db-admin: prod/dba");
            want();
            after(Duration.ofMinutes(5));
            assertThat(reconciler.troubles().get("corp")).contains("overdue", "another server");
            after(RemovalDeadlines.GIVE_UP_AFTER);
            assertThat(other.subjects("prod/dba")).containsExactly("User alice@example.org");
            assertThat(log.alerts(Alert.Urgency.ALARM))
                    .hasSize(2)
                    .last()
                    .asString()
                    .contains("gives up");
            assertThat(status("alice")).isEqualTo("none");
        }
    }

    @Test
    void theIntent_isOnDiskAndOnTheRecordFirst_soALostAnswerLosesNoMember() {
        var seen = new CopyOnWriteArrayList<Object>();
        onPatch(request -> {
            seen.addAll(states(Kind.PROVISION_ADDED));
            seen.add(new ManagedMembers(root.resolve("state"), Clock.systemUTC())
                    .all()
                    .size());
            return new Answer(504, "");
        });
        want("alice");
        assertThat(seen).containsExactly("alice intended", 1);
        scim.override = request -> null;
        restart();
        want();
        // The service gets round to it after the grant has ended.
        dba.add("alice");
        after(Duration.ofSeconds(1));
        assertThat(dba).isEmpty();
    }

    @Test
    void afterAPlainNo_aMemberAddedByHandIsNotOurs() {
        onPatch(request -> ScimService.error(403, "read-only token"));
        want("alice");
        after(Duration.ofSeconds(1));
        assertThat(status("alice")).isEqualTo("pending: it answered 403 (read-only token)");
        assertThat(states(Kind.PROVISION_ADDED)).containsExactly("alice intended");
        scim.override = request -> null;
        dba.add("alice");
        after(Duration.ofMinutes(1));
        want();
        assertThat(dba).containsExactly("alice");
    }

    @Test
    void aRemoval_countsOnlyOnceTheMemberOrTheGroupIsGone() {
        want("alice");
        onPatch(request -> new Answer(204, ""));
        want();
        assertThat(status("alice")).contains("still lists the member");
        scim.override = request -> new Answer(404, "<html>");
        after(Duration.ofMinutes(1));
        assertThat(status("alice")).isEqualTo("removal pending: it answered 404");
        scim.override = request -> null;
        scim.delete("DB Admins");
        after(Duration.ofMinutes(1));
        assertThat(states(Kind.PROVISION_REMOVED)).containsExactly("alice intended", "alice absent");
    }

    @Test
    void retries_backOff_andHeedRetryAfter() {
        scim.override = request -> new Answer(503, "");
        want("alice");
        for (int second = 0; second < 8; second++) {
            after(Duration.ofSeconds(1));
        }
        assertThat(scim.asked).as("at 0, 1, 3 and 7 s").hasSize(4);
        scim.override = request -> new Answer(429, "", Map.of("Retry-After", "300"));
        want("alice", "bob");
        scim.override = request -> null;
        want("bob");
        after(Duration.ofSeconds(299));
        assertThat(scim.asked).hasSize(5);
        after(Duration.ofSeconds(1));
        assertThat(dba).containsExactly("bob");
    }

    @Test
    void withoutAJournal_removalsGoAhead_andAdditionsDoNot() {
        want("alice");
        log.close();
        log = TestJournal.broken(root.resolve("broken"));
        restart();
        want("bob");
        assertThat(dba).isEmpty();
        assertThat(status("bob")).startsWith("pending: The journal cannot be written");
    }

    @Test
    void withoutItsOwnState_itAddsNothing_andSaysWhatItCannotRead() throws IOException {
        Files.writeString(root.resolve("state"), "in the way");
        want("alice");
        assertThat(dba).isEmpty();
        assertThat(status("alice")).contains("cannot note down");
        Files.delete(root.resolve("state"));
        DurableFiles.replace(root.resolve("state/lost.json"), "{}".getBytes(UTF_8));
        restart();
        want("alice");
        assertThat(dba).containsExactly("alice");
        assertThat(log.alerts(Alert.Urgency.ALARM)).singleElement().asString().contains("lost.json");
    }

    @Test
    void aDirectoryThatHangs_holdsNoOtherBack() {
        try (var dead = new ScimService()) {
            dead.override = request -> WebService.HANG;
            site = ConnectorSites.read(
                    "directories: {a: {%s, groups: {db-admin: g}}, corp: {%s, groups: {db-admin: DB Admins}}}"
                            .formatted(dead.settings(), scim.settings()));
            want("alice");
            assertThat(reconciler.status("db-admin", "alice"))
                    .containsEntry("corp", "confirmed")
                    .hasEntrySatisfying("a", state -> assertThat(state).startsWith("pending"));
        }
    }
}
