package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.KubernetesService;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.SelfSigned;
import dev.glasskey.rig.User;
import dev.glasskey.rig.WebService;
import io.fabric8.kubernetes.api.model.HTTPGetAction;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.fabric8.kubernetes.api.model.Probe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The real node, run as the production overlay says. */
class PodIT {
    private static final String BINDING = "payments/on-call";

    private final Manifests manifests = Manifests.of("production");

    private void probesPass(Rig rig, Pod pod, SelfSigned tls) {
        for (Probe probe : manifests.probes()) {
            HTTPGetAction get = probe.getHttpGet();
            String url = get.getScheme() + "://127.0.0.1:" + pod.port(get.getPort()) + get.getPath();
            rig.run("curl", "-sSf", "--noproxy", "*", "--cacert", tls.certificate(), url)
                    .ok();
        }
    }

    @Test
    void node_servesFromItsMounts_followsThem_andOutlivesItsDatabase() throws IOException {
        try (var rig = new Rig();
                var api = new KubernetesService()) {
            Postgres database = new Postgres(rig).start();
            var pod = new Pod(rig, manifests);
            api.create(BINDING);
            rig.write(
                    "site/policy/cluster.yaml",
                    "directories: {here: {%s, groups: {db-admin: %s}, account: \"{name}\"}}\n"
                            .formatted(api.settings(), BINDING));
            pod.apply(rig.box.site());
            SiteKeys.makeAll(rig.box.data().keys());
            pod.secret("glasskey-keys", rig.box.data().keys());
            SelfSigned tls = SelfSigned.in(Files.createDirectory(rig.path("tls")));
            Files.copy(tls.certificate(), rig.path("tls/tls.crt"));
            Files.copy(tls.key(), rig.path("tls/tls.key"));
            pod.secret("glasskey-tls", rig.path("tls"));

            Call node = pod.start(Map.of("metadata.name", "glasskey-0", "glasskey-database/url", database.url()))
                    .shows("ready. SSH on");
            probesPass(rig, pod, tls);

            int port = pod.port(new IntOrString("ssh"));
            User user = rig.user("u0").via(port);
            User peer = rig.peer().via(port);
            peer.approve(user.request("db-admin", "1h"));
            assertThat(user.ssh("db-1", "expr 6 + 1").ok()).isEqualTo("7\n");
            Call.eventually(() -> assertThat(api.subjects(BINDING)).containsExactly("User u0"));
            // All that the overlay's Role gives is needed, and is enough.
            assertThat(api.asked.stream()
                            .map(call -> call.method() + " " + call.path())
                            .distinct())
                    .containsExactlyInAnyOrder(
                            "GET /apis/rbac.authorization.k8s.io/v1/namespaces/payments/rolebindings/on-call",
                            "PUT /apis/rbac.authorization.k8s.io/v1/namespaces/payments/rolebindings/on-call");

            Call live = user.lasting("db-1");
            Path rules = rig.path("site/policy/rules.yaml");
            Files.writeString(rules, Files.readString(rules).replace("db-*", "spare-*"));
            pod.apply(rig.box.site());
            live.refused("access_ended");

            database.stop();
            user.breakGlass();
            assertThat(rig.approved(user.inRoom(), "vault-1", "expr 40 + 2")).isEqualTo("42\n");
            probesPass(rig, pod, tls);

            node.process.destroy();
            assertThat(node.status()).isEqualTo(Pod.AFTER_SIGTERM);
            assertThat(node.err().lines().filter(line -> !line.startsWith("Picked up JAVA_TOOL_OPTIONS")))
                    .allMatch(line -> WebService.parse(line).isObject());
            Map<String, String> environment = manifests.environment();
            assertThat(rig.local(
                                    "verify",
                                    "--data",
                                    pod.path(environment.get("GLASSKEY_DATA")),
                                    "--keys",
                                    pod.path(environment.get("GLASSKEY_KEYS")))
                            .ok())
                    .contains("The journal is intact");
        }
    }
}
