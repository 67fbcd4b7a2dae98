package dev.glasskey.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.Rotation;
import dev.glasskey.credential.Seal;
import dev.glasskey.credential.Signer;
import dev.glasskey.credential.SiteKey;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.rig.Sites;
import dev.glasskey.rig.Sshd;
import dev.glasskey.site.Network;
import dev.glasskey.site.SshKey;
import dev.glasskey.store.Store;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import dev.glasskey.tls.PemFiles;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Against a real sshd and a real PostgreSQL. Each test has a copy of the keys and a site of its own. */
class DoctorIT {
    private static final Rig rig = new Rig();
    private static final String ROOMS = Sites.withKeys(
            "rooms: {hq: {networks: [192.0.2.0/28]}}\nbalancers: [192.0.2.99]\nresponders: {a: {keys: [<a>]}, b: {keys: [<b>]}}\n");

    private final Path site = rig.fresh();
    private final DataDirectory data = new DataDirectory(rig.fresh());
    private final Map<String, PemFiles> certificates = new TreeMap<>();
    private final List<InetAddress> from = new ArrayList<>();
    private String database;
    private Duration ahead = Duration.ZERO;
    private Duration limit = Call.PATIENCE;

    @BeforeEach
    void setUp() throws IOException {
        SiteKeys.makeAll(rig.box.data().keys());
        DurableFiles.copyFiles(rig.box.data().keys(), data.keys());
        write("panic-room-config", ROOMS);
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    private void write(String folder, String yaml) throws IOException {
        Files.writeString(Files.createDirectories(site.resolve(folder)).resolve("a.yaml"), yaml);
    }

    /** Each finding as one line. Whatever is not well must come with its cure. */
    private List<String> examine() {
        List<Finding> findings = Call.unchecked(() -> new Doctor(
                        site, data, database, certificates, from, List.of(), Clock.offset(Clock.systemUTC(), ahead))
                .examine(limit));
        assertThat(findings)
                .allMatch(each ->
                        each.verdict() == Finding.Verdict.OK || !each.mend().isBlank());
        return findings.stream()
                .map(each -> each.verdict() + " " + each.check() + (each.subject() == null ? "" : " " + each.subject())
                        + ": " + each.message() + " " + each.mend())
                .toList();
    }

    /** The failures are exactly these, in order, where * stands for anything. */
    private void assertFails(String... expected) {
        List<String> failures =
                examine().stream().filter(line -> line.startsWith("failed ")).toList();
        assertThat(failures).hasSameSizeAs(expected);
        for (int at = 0; at < expected.length; at++) {
            assertThat(failures.get(at)).containsSubsequence(expected[at].split("\\*", -1));
        }
    }

    private static Map<Path, String> contentOf(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.collect(Collectors.toMap(
                    file -> file,
                    file -> Files.isRegularFile(file)
                            ? Sha256.of(Call.unchecked(() -> Files.readAllBytes(file)))
                            : ""));
        }
    }

    @Test
    void soundNode_passes_whileNothingIsChangedOrRun() throws IOException {
        var watched = new Sshd(rig, "watched", rig.box.authority().line(), false, "LogLevel VERBOSE\n");
        write("bastion", "targets:\n" + watched.entry("db-1"));
        new Journal(
                        data.journal(),
                        Signer.forJournal(data.keys()),
                        Clock.systemUTC(),
                        Sites.quietAlerts(),
                        writable -> {})
                .close();
        try (var store = new Store(null, data.database())) {
            store.migrate("latest");
            store.isEmpty();
        }
        Map<Path, String> before = contentOf(data.root());
        assertThat(examine())
                .noneMatch(line -> line.startsWith("failed"))
                .anyMatch(line ->
                        line.startsWith("ok target db-1: Its host key matches, and it accepts the CA for " + Rig.LOGIN))
                .anyMatch(line -> line.startsWith("ok database: It answers, and has the tables"))
                .anyMatch(line -> line.startsWith("ok keys") && line.contains("signed the journal"));
        assertThat(contentOf(data.root())).isEqualTo(before);
        assertThat(watched.call.shows("ID glasskey doctor").err()).doesNotContain("Starting session");
    }

    @Test
    void eachWayThatATargetFails_isToldApart() throws IOException {
        var stranger = new Sshd(rig, "stranger", Sites.key("another CA").line(), false);
        write(
                "bastion",
                "targets:\n"
                        + rig.sshd.entry("a-down").replace("port: " + rig.sshd.port, "port: " + Rig.freePort())
                        + rig.sshd.entry("b-reinstalled").replace("port: " + rig.sshd.port, "port: " + stranger.port)
                        + stranger.entry("c-distrusts")
                        + rig.sshd.entry("d-no-account").replace("logins: [", "logins: [no-such-account, ")
                        + rig.sshd.entry("e-sound"));
        assertFails(
                "a-down*cannot be reached",
                "b-reinstalled*offered the host key*glasskey enroll",
                "c-distrusts*refuses the CA*TrustedUserCAKeys",
                "d-no-account*trusts the CA, and refuses it for no-such-account.");
    }

    @Test
    void wrongClock_showsAgainstTargetsAndTheJournal() throws IOException {
        write("bastion", "targets:\n" + rig.sshd.entry("db-1"));
        try (var journal = new Journal(
                data.journal(),
                Signer.forJournal(data.keys()),
                Clock.systemUTC(),
                Sites.quietAlerts(),
                writable -> {})) {
            journal.record(new Event(Kind.NODE_STARTED));
        }
        ahead = Duration.ofMinutes(6);
        assertFails("target db-1*clock is more than 5m behind");
        ahead = Duration.ofMinutes(-10);
        assertFails("clock journal*from now", "target db-1*clock is more than 5m ahead");
    }

    @Test
    void stagedCa_mustReachTheTargetsBeforeTheSwitch() throws IOException {
        new Rotation(data.keys(), Clock.systemUTC()).stage(Set.of(SiteKey.CA));
        String both = CertificateAuthority.forTargets(data.keys()).trusted().stream()
                .map(SshKey::line)
                .collect(Collectors.joining("\n"));
        write("bastion", "targets:\n" + rig.sshd.entry("late") + new Sshd(rig, "ready", both, false).entry("ready"));
        assertFails("target late*does not trust the staged CA");
    }

    @Test
    void targetThatHangs_holdsNoOtherBack() throws IOException {
        try (var silent = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            write(
                    "bastion",
                    "targets:\n"
                            + rig.sshd
                                    .entry("a-hangs")
                                    .replace("port: " + rig.sshd.port, "port: " + silent.getLocalPort())
                            + rig.sshd.entry("b-sound"));
            limit = Duration.ofSeconds(1);
            Call.eventually(() -> assertFails("a-hangs*did not end within 1s"));
        }
    }

    @Test
    void keysThatAreOpenMissingDamagedOrAnothers_fail() throws IOException {
        Path keys = data.keys();
        Files.setPosixFilePermissions(keys.resolve("host"), PosixFilePermissions.fromString("r--r-----"));
        Files.setPosixFilePermissions(keys.resolve("host.pub"), PosixFilePermissions.fromString("rw-r--r--"));
        assertFails();
        Files.setPosixFilePermissions(keys.resolve("ca"), PosixFilePermissions.fromString("rw-r--r--"));
        Files.delete(keys.resolve("breakglass-ca"));
        Files.writeString(keys.resolve("host.pub"), Sites.key("other").line());
        Files.writeString(keys.resolve("token.jwk"), "{");
        write(
                "panic-room-config",
                ROOMS + "secrets: {root: " + new Seal(rig.fresh()).seal("root", "correct horse") + "}");
        new Journal(
                        data.journal(),
                        Signer.forJournal(rig.fresh()),
                        Clock.systemUTC(),
                        Sites.quietAlerts(),
                        writable -> {})
                .close();
        assertFails(
                "ca has the mode 0644*chmod",
                "breakglass-ca is missing",
                "host.pub is not",
                "token.jwk is damaged",
                "secret root*another key",
                "journal*was not signed with the keys");
    }

    @Test
    void fileOrVariableThatTheSiteNames_mustBeThere() throws IOException {
        DurableFiles.replace(site.resolve("bastion/siem.yaml"), """
        siem:
          soc: {type: syslog, url: "syslogs://127.0.0.1:1", ca_file: /no/such.pem}
          lake: {type: webhook, url: "env:NO_SUCH_VARIABLE"}
        """.getBytes(UTF_8));

        assertFails("site*soc*/no/such.pem", "site*lake*NO_SUCH_VARIABLE");
    }

    @Test
    void withNoKeys_noneAreMade() throws IOException {
        DurableFiles.deleteTree(data.root());
        write("bastion", "targets:\n" + rig.sshd.entry("db-1"));
        assertFails("keys: There are no keys*glasskey ca", "target db-1*There are no keys");
        assertThat(data.root()).doesNotExist();
    }

    @Test
    void rooms_needTwoResponders_andHoldOnlyTheirOwnAddresses() throws IOException {
        Stream.of("192.0.2.7", "192.0.2.16", "192.0.2.99").map(Network::one).forEach(from::add);
        assertFails("192.0.2.16: It is in no room", "192.0.2.99: It is a balancer");
        from.clear();
        write("panic-room-config", Sites.withKeys("responders: {a: {keys: [<a>]}, b: {}}"));
        assertFails("no panic room", "Responders with a key: 1");
        write("bastion", "targets:\n" + rig.sshd.entry("db-1").replace("logins:", "colour: red, logins:"));
        assertThat(examine())
                .anyMatch(line -> line.startsWith("failed site: bastion/a.yaml:2"))
                .noneMatch(line -> line.contains("target db-1"))
                .anyMatch(line -> line.startsWith("warning rooms: The responder b has no key"));
    }

    @Test
    void certificateAndDisk_warnBeforeTheyFail() {
        SelfSigned made =
                SelfSigned.in(rig.fresh(), Instant.EPOCH, Instant.now().plus(Duration.ofDays(20)));
        certificates.put("http", new PemFiles(made.certificate(), made.key()));
        assertThat(examine()).anyMatch(line -> line.startsWith("ok certificate http"));
        ahead = Duration.ofDays(10);
        assertThat(examine()).anyMatch(line -> line.startsWith("warning certificate http"));
        ahead = Duration.ofDays(21);
        certificates.put("proxy", new PemFiles(made.certificate(), made.certificate()));
        assertFails("certificate http*it expired", "certificate proxy*no PEM private key");

        var results = new CheckResults("disk", null);
        Stream.of(1001L, 999L, 99L).forEach(free -> MachineCheck.room(free * Sizes.MIB, 10_000L * Sizes.MIB, results));
        assertThat(results.findings()).map(Finding::verdict).containsExactly(Finding.Verdict.values());
    }

    @Test
    void postgres_mustAnswer_takeWrites_haveOurTables_andKeepTime() throws IOException {
        var postgres = new Postgres(rig);
        database = postgres.url() + "&password=hunter2";
        assertFails("database*refused*Check --db");
        assertThat(examine()).noneMatch(line -> line.contains("hunter2"));
        postgres.start();
        assertThat(examine()).anyMatch(line -> line.startsWith("warning database: Migrations that it lacks"));
        assertThat(postgres.query("select count(*) from pg_tables where schemaname = 'public'"))
                .isEqualTo("0");
        postgres.query("create role guest login");
        postgres.query("create database latin encoding 'LATIN1' template template0");
        String own = database;
        database = postgres.url().replace("postgres?user=glasskey", "latin?user=guest");
        assertFails("may not create tables", "encoding is not UTF8");
        database = own;
        postgres.query("create table theirs (n int)");
        assertFails("tables that no node made");
        postgres.query("drop table theirs");
        new Store(database, data.database()).migrate("latest");
        assertThat(examine())
                .filteredOn(line -> line.contains(" database:"))
                .hasSize(2)
                .allMatch(line -> line.startsWith("ok"));
        postgres.query(
                "update flyway_schema_history set checksum = 1 where version = '2'; insert into flyway_schema_history values (99, '99', 'later', 'SQL', 'V99__later.sql', 1, 'x', now(), 1, true);"
                        + " alter database postgres set default_transaction_read_only = on");
        ahead = Duration.ofMinutes(1);
        assertFails("takes no writes", "V2__events.sql", "clock is*behind this machine's");
        assertThat(examine()).anyMatch(line -> line.startsWith("warning database: A later version"));
    }
}
