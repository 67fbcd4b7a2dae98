package dev.glasskey.connector;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.ScimService;
import dev.glasskey.rig.Slapd;
import dev.glasskey.rig.TrackerService;
import dev.glasskey.rig.User;
import dev.glasskey.rig.WebService;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** A calendar, a tracker and a real slapd, behind a running node. */
class ConnectorsIT {
    private static String calendar(String person, String status) {
        DateTimeFormatter format =
                DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);
        Instant now = Instant.now();
        return """
                BEGIN:VCALENDAR
                BEGIN:VEVENT
                UID:1
                DTSTART:%s
                DTEND:%s
                ATTENDEE:%s@Example.org
                STATUS:%s
                END:VEVENT
                END:VCALENDAR
                """.formatted(format.format(now.plusSeconds(600)), format.format(now.plusSeconds(3600)), person, status);
    }

    @Test
    void shiftAndTicket_giveMemberships_thatReachLdap_andLeaveItAgain() throws IOException {
        try (var rig = new Rig();
                var ldap = new Slapd("vera", "founder");
                var trackers = new TrackerService()) {
            String dba = ldap.group("dba", "founder");
            trackers.jira("OPS-1", "OPS-1", "new", "vera", "someone");
            trackers.jira("OPS-2", "OPS-2", "done", "vera", "someone");
            rig.write("site/policy/rota.ics", calendar("Vera", "CONFIRMED"));
            rig.write(
                    "site/policy/more.yaml",
                    trackers.trackers("when_away: flag")
                            + """
                    people: {vera: {email: vera@example.org, groups: [sre], keys: ["%s"]}}
                    on_call: {primary: {file: rota.ics, eligible: [sre], margin: 15m}}
                    groups: {fixer: {eligible: [primary], approvals: 0, ticket: jira}}
                    directories: {corp: {%s, groups: {fixer: "%s"}}}
                    rules: [{name: paged, groups: [primary], targets: [spare-1], then: allow}]
                    """.formatted(rig.box.publicKey("vera"), ldap.settings(), dba));
            rig.serve();
            User vera = rig.user("vera").multiplexed();
            User audrey = rig.user("audrey").multiplexed();
            Call.eventually(() ->
                    assertThat(vera.ask("grants").findValuesAsText("kind")).containsExactly("shift"));
            Call live = vera.lasting("spare-1");
            Instant onCall = Instant.now();

            assertThat(vera.verb("request fixer --reason x").refused("bad_ticket"))
                    .contains("--ticket");
            assertThat(vera.verb("request fixer --reason x --ticket OPS-2").refused("bad_ticket"))
                    .contains("not open");
            String first = vera.ask("request fixer --reason x --ticket ops-1")
                    .get("id")
                    .asText();
            Call.eventually(() -> assertThat(vera.verb("grants").ok()).contains("corp: confirmed"));
            assertThat(ldap.members(dba)).containsExactlyInAnyOrder("founder", "vera");
            assertThat(audrey.verb("drift").ok()).containsPattern("unmanaged +uid=founder");

            trackers.override = request -> new WebService.Answer(503, "");
            JsonNode flagged = vera.ask("request fixer --reason x --ticket OPS-1");
            assertThat(flagged.get("unchecked").asText()).contains("503");
            assertThat(audrey.verb("grants --all").ok()).contains("FLAGGED");
            rig.node().shows("yet to be checked");
            assertThat(audrey.verb("referrals").ok()).contains(flagged.get("id").asText());
            vera.verb("revoke " + first).ok();

            String lock =
                    rig.peer().ask("lock --person vera --reason x").get("id").asText();
            live.refused("access_ended");
            Call.eventually(() -> assertThat(ldap.members(dba)).containsExactly("founder"));
            rig.user("adam")
                    .approve(rig.peer()
                            .ask("unlock " + lock + " --reason x")
                            .get("id")
                            .asText());
            Call.eventually(() -> assertThat(ldap.members(dba)).contains("vera"));

            // The second grant rests on the shift, and ends with it.
            Call again = vera.lasting("spare-1");
            rig.write("site/policy/rota.ics", calendar("Vera", "CANCELLED"));
            again.refused("access_ended");
            Call.eventually(() -> assertThat(ldap.members(dba)).containsExactly("founder"));
            assertThat(audrey.ask("can vera spare-1 --at " + onCall).get("rule").asText())
                    .isEqualTo("paged");
            assertThat(audrey.ask("can vera spare-1").get("access").asText()).isEqualTo("deny");
        }
    }

    @Test
    void removalThatADirectoryRefuses_staysInGrants() throws IOException {
        try (var rig = new Rig();
                var scim = new ScimService("vera")) {
            Set<String> members = scim.group("fixers");
            rig.write("site/policy/more.yaml", """
                people: {vera: {email: vera@example.org, groups: [sre], keys: ["%s"]}}
                groups: {fixer: {eligible: [sre], approvals: 0}}
                directories: {corp: {%s, groups: {fixer: fixers}}}
                """.formatted(rig.box.publicKey("vera"), scim.settings()));
            rig.serve();
            User vera = rig.user("vera").multiplexed();
            String id = vera.ask("request fixer --reason x").get("id").asText();
            Call.eventually(() -> assertThat(vera.verb("grants").ok()).contains("corp: confirmed"));
            scim.override = request -> ScimService.error(503, "down");
            vera.verb("revoke " + id).ok();
            Call.eventually(
                    () -> assertThat(vera.verb("grants").ok()).contains(id, "revoked", "corp: removal pending"));
            assertThat(rig.user("audrey").verb("grants --all").ok()).contains(id);
            assertThat(rig.user("dave").verb("grants --all").ok()).doesNotContain(id);
            scim.override = request -> null;
            Call.eventually(() -> assertThat(vera.ask("grants")).isEmpty());
            assertThat(members).isEmpty();
        }
    }
}
