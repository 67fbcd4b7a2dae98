package dev.glasskey.verb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.rig.InProcessNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerbsTest {
    private InProcessNode node;

    @BeforeEach
    void start(@TempDir Path directory) {
        node = new InProcessNode(directory);
    }

    @AfterEach
    void stop() {
        node.close();
    }

    private String reasonOf(String line) {
        return node.run("alice", line).json().get("reason").asText();
    }

    @Test
    void reasonWhoseQuotesTheLocalShellTookOff_isStillOneReason() {
        assertThat(reasonOf("request db-admin --reason replica is lagging --ticket INC-7"))
                .isEqualTo("replica is lagging");
        assertThat(reasonOf("request db-admin --reason DB can't start")).isEqualTo("DB can't start");
        assertThat(reasonOf("request --reason @/etc/passwd db-admin")).isEqualTo("@/etc/passwd");
    }

    @Test
    void badLine_namesTheCause() {
        assertThat(node.run("alice", "request db-admin").refused("usage")).contains("--reason");
        assertThat(node.run("alice", "request db-admin --reason 'unclosed").refused("usage"))
                .contains("never closed");
        assertThat(node.run("alice", "aprove x").refused("usage")).contains("Did you mean 'approve'?");
        assertThat(node.run("alice", "approve '\033[2J'").refused("not_found")).contains("'<ESC>[2J' is not an id");
    }

    @Test
    void everyVerb_findsThePartsThatItIsGiven_overSshAndHttpAlike() {
        for (Components parts : List.of(node.node.parts(), Desks.partsOf(node.node.desk()))) {
            assertThat(Verbs.names()).allSatisfy(name -> {
                Verb<?> verb = Verbs.named(name);
                parts.giveTo(verb);
                assertThat(verb.snapshots).isSameAs(node.node.desk().snapshots());
            });
        }
    }

    @Test
    void parameters_areTheOptionsByTheirNames_lessThoseForATerminal() {
        var request = new RequestVerb();
        var parameters = new VerbParameters(request);
        assertThat(parameters.rest())
                .map(parameter -> parameter.name() + (parameter.required() ? "!" : ""))
                .containsExactly("group!", "for", "reason!", "ticket", "start");

        parameters.fromPath("db-admin").read(Map.of("group", "other", "for", "5m", "reason", "x", "wait", "true")::get);

        assertThat(request)
                .returns("db-admin", verb -> verb.group)
                .returns("5m", verb -> verb.length)
                .returns(null, verb -> verb.ticket)
                .returns(false, verb -> verb.wait);
    }

    @Test
    void parameters_takeListsFlagsAndNumbers() {
        var audit = new AuditVerb();
        new VerbParameters(audit).read(Map.of("kind", "session, lock", "person", "bob")::get);
        assertThat(audit.kinds).containsExactly("session", "lock");
        assertThat(audit.filters.person).isEqualTo("bob");

        var grants = new GrantsVerb();
        new VerbParameters(grants).read(Map.of("all", "true")::get);
        assertThat(grants.all).isTrue();
        assertThatThrownBy(() -> new VerbParameters(grants).read(Map.of("all", "ture")::get))
                .hasMessageContaining("'all' must be true or false");

        assertThatThrownBy(() -> new VerbParameters(new SshConfigVerb()).read(Map.of("port", "ssh")::get))
                .hasMessageContaining("'port' must be a whole number");
    }
}
