package dev.glasskey.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.LoopbackTarget;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Two nodes on one PostgreSQL, with many live grants. The first has a long journal, which the second copies. */
final class TwoNodes {
    static final int GRANTS_EACH = 10;

    final Sandbox first;
    final Sandbox second;
    final LocalPostgres postgres;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final Map<String, String> tokens = new HashMap<>();

    TwoNodes(Sandbox first, Sandbox second, int grants) throws IOException, InterruptedException {
        this.first = first;
        this.second = second;
        postgres = new LocalPostgres(first);
        SiteKeys.makeAll(first.data().keys());
        DurableFiles.copyFiles(first.data().keys(), second.data().keys());
        int target = first.own(new LoopbackTarget(first.key("host"), first.authority(), line -> new IdleCommand()))
                .port();
        String people = Stream.concat(
                        Stream.of("alice", "bob")
                                .map(name ->
                                        "  " + name + ": {groups: [sre], keys: [\"" + first.publicKey(name) + "\"]}\n"),
                        IntStream.rangeClosed(0, grants / GRANTS_EACH).mapToObj(n -> "  p" + n + ": {groups: [sre]}\n"))
                .collect(Collectors.joining());
        String groups = Stream.concat(
                        Stream.of("bench"), IntStream.range(0, GRANTS_EACH).mapToObj(n -> "g" + n))
                .map(name -> "  " + name + ": {eligible: [sre], approvers: [sre], max: 1d}\n")
                .collect(Collectors.joining());
        for (Sandbox box : List.of(first, second)) {
            box.write("site/policy/bench.yaml", "people:\n" + people + "groups:\n" + groups + """
                    roles: {auditors: [sre], admins: [sre]}
                    rules:
                      - {name: gated, groups: [sre], targets: [gated], then: approve, approvers: [sre]}
                      - {name: open, groups: [bench], targets: [open], then: allow}
                    """);
            String entry = ": {host: " + Sandbox.HERE + ", port: " + target + ", host_key: \"" + first.publicKey("host")
                    + "\", logins: [root]}\n";
            box.write("site/bastion/bench.yaml", "targets:\n  open" + entry + "  gated" + entry);
        }
    }

    Process start(Sandbox node) throws IOException, InterruptedException {
        return node.startNode(List.of(), "--db", postgres.url());
    }

    /** Straight into the database, with one vote each. No notice goes with them, so a node finds them when it starts. */
    void addGrants(int count) throws IOException, InterruptedException {
        postgres.query("""
                insert into membership (id, version, person, fingerprint, address, group_name, length_seconds, reason, asked, deadline, state, starts)
                select overlay(translate(lpad(n::text, 8, '0'), '01', 'ab') placing '-' from 5 for 0), 0, 'p' || n / %d, 'SHA256:p', '192.0.2.7',
                    'g' || n %% %<d, 86400, 'benchmark', now(), now(), 'active', now() from generate_series(1, %d) n;
                insert into membership_vote (membership_id, place, person, fingerprint, address)
                select id, 0, 'bob', 'SHA256:bob', '192.0.2.7' from membership;
                analyze""".formatted(GRANTS_EACH, count));
    }

    ProcessBuilder ssh(Sandbox node, String person, String... words) throws IOException {
        Path config = node.write("ssh_config", "Host *\n" + node.clientSettings());
        return new ProcessBuilder(Stream.concat(
                        Stream.of(
                                "ssh",
                                "-n",
                                "-F",
                                config.toString(),
                                "-i",
                                first.path(person).toString()),
                        Arrays.stream(words))
                .toList());
    }

    /** Tokens last an hour, so each part of a run gets new ones. */
    void signIn() throws IOException, InterruptedException {
        for (String person : List.of("alice", "bob")) {
            tokens.put(
                    person,
                    SshTestbed.output(first, ssh(first, person, "glasskey@node", "token --for 1h"))
                            .strip());
        }
    }

    JsonNode get(Sandbox node, String person, String path) throws IOException, InterruptedException {
        return SshTestbed.call(
                http, HttpRequest.newBuilder(URI.create(node.api() + "/" + path)), tokens.getOrDefault(person, ""));
    }

    JsonNode post(Sandbox node, String person, String path, Map<String, String> body)
            throws IOException, InterruptedException {
        return SshTestbed.call(
                http,
                HttpRequest.newBuilder(URI.create(node.api() + "/" + path))
                        .POST(HttpRequest.BodyPublishers.ofString(Json.write(body))),
                tokens.getOrDefault(person, ""));
    }
}
