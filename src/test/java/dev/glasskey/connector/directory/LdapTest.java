package dev.glasskey.connector.directory;

import static org.assertj.core.api.Assertions.assertThat;

import com.unboundid.ldap.listener.InMemoryDirectoryServer;
import com.unboundid.ldap.listener.InMemoryDirectoryServerConfig;
import com.unboundid.ldap.listener.InMemoryListenerConfig;
import com.unboundid.ldap.listener.interceptor.InMemoryInterceptedSearchEntry;
import com.unboundid.ldap.listener.interceptor.InMemoryOperationInterceptor;
import com.unboundid.ldap.sdk.Attribute;
import com.unboundid.ldap.sdk.Entry;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Slapd;
import dev.glasskey.text.Json;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("server")
class LdapTest extends ReconcilerFixture {
    @AutoClose
    private static final Slapd SLAPD = new Slapd("alice", "bob", "keeper");

    private final String group = SLAPD.group("g" + UUID.randomUUID(), "keeper");

    @BeforeEach
    void map() {
        directory(SLAPD.settings(), "db-admin: \"" + group + "\"");
    }

    @Test
    void aGrant_reachesTheGroup_andLeavesIt_butOthersMembersStay() {
        SLAPD.byHand(group, "bob", true);
        want("alice", "bob", "al", "nomail");
        assertThat(SLAPD.members(group)).containsExactly("keeper", "bob", "alice");
        assertThat(Stream.of("alice", "bob", "al", "nomail").map(this::status))
                .containsExactly(
                        "confirmed",
                        "already a member",
                        "pending: it has 0 entries whose mail is al+ops@example.org",
                        "pending: the site does not say who nomail is there");
        want();
        assertThat(SLAPD.members(group)).containsExactly("keeper", "bob");
        assertThat(status("alice")).isEqualTo("none");
        assertThat(reconciler.troubles()).isEmpty();
        assertThat(states(Kind.PROVISION_ADDED)).containsExactly("alice intended", "alice confirmed");
        assertThat(states(Kind.PROVISION_REMOVED)).containsExactly("alice intended", "alice confirmed");
        SLAPD.byHand(group, "alice", true);
        restart();
        want();
        assertThat(SLAPD.members(group)).contains("alice");
    }

    @Test
    void twoGroupsMappedToOne_keepTheMemberUntilBothEnd() {
        directory(
                SLAPD.settings(),
                "db-admin: \"%s\", db-oncall: \"%s\""
                        .formatted(group, group.toUpperCase(Locale.ROOT).replace(",", ", ")));
        want("alice");
        wanted = Map.of("db-oncall", Set.of("alice"));
        after(Duration.ZERO);
        assertThat(reconciler.status("db-oncall", "alice")).containsEntry("corp", "confirmed");
        assertThat(states(Kind.PROVISION_REMOVED)).isEmpty();
        want();
        assertThat(SLAPD.members(group)).containsExactly("keeper");
    }

    @Test
    void theLastMember_givesWayToAPlaceholder() {
        want("alice");
        SLAPD.byHand(group, "keeper", false);
        want();
        assertThat(SLAPD.members(group)).containsExactly("");
        assertThat(reconciler.drift()).isEmpty();
    }

    @Test
    void drift_isReported_andOnlyOurOwnIsMended() {
        want("alice");
        SLAPD.byHand(group, "alice", false);
        SLAPD.byHand(group, "bob", true);
        after(Duration.ofMinutes(1));
        after(Duration.ofMinutes(1));
        assertThat(SLAPD.members(group)).containsExactly("keeper", "bob", "alice");
        assertThat(Json.write(reconciler.drift().get(0)))
                .isEqualTo("{\"directory\":\"corp\",\"group\":\"%s\",\"type\":\"unmanaged\",\"member\":\"%s\"}"
                        .formatted(group, Slapd.person("bob")));
        assertThat(log.events(Kind.PROVISION_DRIFT))
                .extracting(event -> event.path("drift").asText())
                .containsExactly("unmanaged", "missing", "unmanaged");
        assertThat(log.alerts(Alert.Urgency.NEWS)).hasSize(2);
    }

    @Test
    void aRemoval_outlastsAnOutageAndARestart_andAlertsWhenOverdue() {
        want("alice");
        SLAPD.stop();
        try {
            want();
            assertThat(status("alice")).startsWith("removal pending: no login was possible");
            after(Duration.ofMinutes(4));
            restart();
            after(Duration.ZERO);
            assertThat(log.alerts(Alert.Urgency.ALARM)).isEmpty();
            after(Duration.ofMinutes(1));
            after(Duration.ofMinutes(1));
            assertThat(log.alerts(Alert.Urgency.ALARM))
                    .singleElement()
                    .asString()
                    .contains("overdue", "alice in " + group)
                    .doesNotContain(Slapd.PASSWORD);
            assertThat(log.events(Kind.PROVISION_OVERDUE)).hasSize(1);
            assertThat(reconciler.drift()).extracting(Drift::type).containsExactly(Drift.Type.LINGERING);
        } finally {
            SLAPD.start();
        }
        after(Duration.ofMinutes(1));
        assertThat(SLAPD.members(group)).containsExactly("keeper");
        assertThat(log.alerts(Alert.Urgency.NEWS)).containsExactly("No removal from corp is overdue any more.");
    }

    @Test
    void aMemberWhoWasRenamed_isStillRemoved_andARenamedGroupIsNotTakenForEmpty() {
        SLAPD.add(
                "dn: " + Slapd.person("old"),
                "objectClass: inetOrgPerson",
                "cn: m",
                "sn: m",
                "mail: mallory@example.org");
        want("mallory", "alice");
        SLAPD.admin(ldap -> ldap.modifyDN(Slapd.person("old"), "uid=new", true));
        Call.eventually(() -> assertThat(SLAPD.members(group)).contains("new").doesNotContain("old"));
        want("alice");
        assertThat(SLAPD.members(group)).containsExactly("keeper", "alice");
        SLAPD.admin(ldap -> ldap.modifyDN(group, "cn=renamed", true));
        want();
        assertThat(status("alice")).startsWith("removal pending: it has no group");
    }

    @Test
    void templates_fitEachKindOfGroup() {
        String posix = "cn=posix," + Slapd.SUFFIX;
        String unique = "cn=unique," + Slapd.SUFFIX;
        SLAPD.add("dn: " + posix, "objectClass: posixGroup", "gidNumber: 7");
        SLAPD.add("dn: " + unique, "objectClass: groupOfUniqueNames", "uniqueMember: cn=first");
        String direct = SLAPD.settings().replaceFirst(", base:.*", "");
        directory(
                direct + ", attribute: memberUid, account: \"{name}\", accounts: {bob: Robert}",
                "db-admin: \"" + posix + "\"");
        want("alice", "bob");
        assertThat(SLAPD.values(posix, "memberUid")).containsExactlyInAnyOrder("alice", "Robert");
        directory(direct + ", attribute: uniqueMember, account: \"mail={email},dc=x\"", "db-admin: \"" + unique + "\"");
        want("al");
        assertThat(SLAPD.values(posix, "memberUid")).isEmpty();
        assertThat(SLAPD.values(unique, "uniqueMember"))
                .map(Ldap::normal)
                .containsExactly("cn=first", Ldap.normal("mail=al\\+ops@example.org,dc=x"));
        want();
        assertThat(SLAPD.values(unique, "uniqueMember")).containsExactly("cn=first");
    }

    @Test
    void tls_needsATrustedCertificateForThatHost_andANewUrlKeepsTheClaims() {
        String mapping = "db-admin: \"" + group + "\"";
        String trusted = ", ca_file: " + SLAPD.tls.certificate();
        String startTls = SLAPD.settings() + ", start_tls: true";
        String ldaps = SLAPD.settings().replace("ldap://127.0.0.1:" + SLAPD.port, "ldaps://127.0.0.1:" + SLAPD.tlsPort);
        for (String wrong : List.of(
                startTls,
                ldaps,
                ldaps.replace("127.0.0.1", "localhost") + trusted,
                startTls.replace("127.0.0.1", "localhost") + trusted)) {
            directory(wrong, mapping);
            want("alice");
            assertThat(status("alice")).as(wrong).startsWith("pending: no login was possible");
        }
        directory(startTls + trusted, mapping);
        want("alice");
        assertThat(status("alice")).isEqualTo("confirmed");
        directory(ldaps + trusted, mapping);
        want();
        assertThat(SLAPD.members(group)).containsExactly("keeper");
    }

    @Test
    void aListInRanges_asActiveDirectoryGivesIt_isReadWhole() throws Exception {
        var config = new InMemoryDirectoryServerConfig(Slapd.SUFFIX);
        config.setListenerConfigs(
                InMemoryListenerConfig.createLDAPConfig("ldap", InetAddress.getLoopbackAddress(), 0, null));
        config.addAdditionalBindCredentials(Slapd.ADMIN, Slapd.PASSWORD);
        config.addInMemoryOperationInterceptor(new InMemoryOperationInterceptor() {
            @Override
            public void processSearchEntry(InMemoryInterceptedSearchEntry found) {
                boolean rest = found.getRequest().getAttributeList().contains("member;range=2-*");
                found.setSearchEntry(new Entry(
                        Slapd.SUFFIX,
                        rest
                                ? new Attribute("member;range=2-*", "CN=C")
                                : new Attribute("member;range=0-1", "CN=A", "CN=B")));
            }
        });
        try (var server = new InMemoryDirectoryServer(config)) {
            server.add("dn: " + Slapd.SUFFIX, "objectClass: domain", "dc: example");
            server.startListening();
            directory(
                    SLAPD.settings().replace(":" + SLAPD.port, ":" + server.getListenPort()),
                    "db-admin: \"" + Slapd.SUFFIX + "\"");
            want();
            assertThat(reconciler.drift()).extracting(Drift::member).containsExactly("cn=a", "cn=b", "cn=c");
        }
    }
}
