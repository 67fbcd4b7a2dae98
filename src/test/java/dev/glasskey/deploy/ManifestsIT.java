package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.text.Durations;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.SecurityContext;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.ServiceSpec;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSetSpec;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyPort;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicySpec;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.rbac.PolicyRule;
import io.fabric8.kubernetes.api.model.rbac.Role;
import io.fabric8.kubernetes.api.model.rbac.RoleBinding;
import io.fabric8.kubernetes.api.model.rbac.Subject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What k8s/ promises, read from what kubectl renders. {@link PodIT} runs it. */
class ManifestsIT {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            readOnlyRootFilesystem | readOnlyRootFileSystem | readOnlyRootFileSystem
            externalTrafficPolicy  | externalTraficPolicy   | externalTraficPolicy
            storage: 20Gi          | storage: 20GB          | storage
            replicas: 1            | replicas: "1"          | replicas
            value: "true"          | value: true            | value
            policy/v1              | policy/v1beta1         | policy/v1beta1
            """)
    void mistake_failsTheCheck(String right, String wrong, String named) {
        String text = Manifests.of("base").text();
        assertThatThrownBy(() -> Manifests.parse(text.replace(right, wrong))).hasMessageContaining(named);
    }

    @ParameterizedTest
    @ValueSource(strings = {"base", "production"})
    void pod_isNotRoot_andWritesOnlyToItsOwnVolumes(String directory) {
        Manifests manifests = Manifests.of(directory);
        PodSecurityContext pod = manifests.pod().getSecurityContext();
        assertThat(pod.getRunAsNonRoot()).isTrue();
        assertThat(pod.getRunAsUser()).isPositive();
        assertThat(pod.getSeccompProfile().getType()).isEqualTo("RuntimeDefault");
        SecurityContext container = manifests.container().getSecurityContext();
        assertThat(container.getReadOnlyRootFilesystem()).isTrue();
        assertThat(container.getAllowPrivilegeEscalation()).isFalse();
        assertThat(container.getCapabilities().getDrop()).containsExactly("ALL");
        assertThat(container.getCapabilities().getAdd()).isEmpty();

        List<VolumeMount> mounts = manifests.container().getVolumeMounts();
        assertThat(mounts)
                .filteredOn(mount -> mount.getReadOnly() == null || !mount.getReadOnly())
                .map(VolumeMount::getName)
                .containsExactlyInAnyOrder("data", "tmp");
        assertThat(mounts).as("a subPath is never updated").allMatch(mount -> mount.getSubPath() == null);
        assertThat(manifests.only(StatefulSet.class).getSpec().getVolumeClaimTemplates())
                .map(claim -> claim.getMetadata().getName())
                .containsExactly("data");
        assertThat(manifests.pod().getVolumes().stream().map(Volume::getSecret).filter(Objects::nonNull))
                .isNotEmpty()
                .allMatch(secret -> secret.getDefaultMode() == 0440);
    }

    @ParameterizedTest
    @ValueSource(strings = {"base", "production"})
    void services_keepTheClientsAddress_andLeadToPortsThatThePolicyOpens(String directory) {
        Manifests manifests = Manifests.of(directory);
        StatefulSetSpec set = manifests.only(StatefulSet.class).getSpec();
        var labels = new HashMap<>(set.getTemplate().getMetadata().getLabels());
        labels.put("statefulset.kubernetes.io/pod-name", "glasskey-0");
        List<NetworkPolicySpec> policies = manifests.all(NetworkPolicy.class).stream()
                .map(NetworkPolicy::getSpec)
                .toList();
        assertThat(policies).isNotEmpty().allSatisfy(policy -> {
            assertThat(labels).containsAllEntriesOf(policy.getPodSelector().getMatchLabels());
            assertThat(policy.getPolicyTypes()).containsExactly("Ingress", "Egress");
            assertThat(policy.getIngress()).noneMatch(rule -> rule.getPorts().isEmpty());
            assertThat(policy.getEgress()).noneMatch(rule -> rule.getPorts().isEmpty());
        });

        var published = new HashSet<Integer>();
        for (Service service : manifests.all(Service.class)) {
            ServiceSpec spec = service.getSpec();
            assertThat(labels).containsAllEntriesOf(spec.getSelector());
            List<Integer> ports = spec.getPorts().stream()
                    .map(port -> manifests.port(port.getTargetPort()))
                    .toList();
            if (service.getMetadata().getName().equals(set.getServiceName())) {
                assertThat(spec.getClusterIP()).isEqualTo("None");
            } else {
                assertThat(spec.getType()).isEqualTo("LoadBalancer");
                assertThat(spec.getExternalTrafficPolicy()).isEqualTo("Local");
                published.addAll(ports);
            }
        }
        assertThat(policies.stream()
                        .flatMap(policy -> policy.getIngress().stream())
                        .flatMap(rule -> rule.getPorts().stream())
                        .map(NetworkPolicyPort::getPort)
                        .map(manifests::port))
                .containsExactlyInAnyOrderElementsOf(published);
        assertThat(published).contains(manifests.port(new IntOrString("ssh")));
        assertThat(published.contains(manifests.port(new IntOrString("http"))))
                .as("HTTP is open to others just where it has TLS")
                .isEqualTo(manifests.environment().containsKey("GLASSKEY_HTTP_CERT"))
                .isNotEqualTo(manifests.environment().containsKey("GLASSKEY_PLAIN_HTTP"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"base", "production"})
    void container_agreesWithTheProgramAndTheImage(String directory) throws IOException {
        Manifests manifests = Manifests.of(directory);
        Map<String, String> environment = manifests.environment();
        assertThat(manifests.container().getArgs()).containsExactly("serve");

        assertThat(manifests.pod().getEnableServiceLinks()).isFalse();
        int ssh = manifests.port(new IntOrString("ssh"));
        int http = manifests.port(new IntOrString("http"));
        assertThat(environment)
                .containsEntry("GLASSKEY_SSH", "0.0.0.0:" + ssh)
                .containsEntry("GLASSKEY_HTTP", "0.0.0.0:" + http);
        assertThat(manifests.probes()).map(Probe::getHttpGet).allSatisfy(get -> {
            assertThat(manifests.port(get.getPort())).isEqualTo(http);
            assertThat("HTTPS".equals(get.getScheme())).isEqualTo(environment.containsKey("GLASSKEY_HTTP_CERT"));
        });

        PodSecurityContext user = manifests.pod().getSecurityContext();
        assertThat(manifests.container().getImage()).endsWith("glasskey:" + UnpackedArchive.VERSION);
        assertThat(Files.readAllLines(Path.of("k8s/Containerfile")))
                .contains(
                        "USER " + user.getRunAsUser() + ":" + user.getRunAsGroup(),
                        "EXPOSE " + ssh + " " + http,
                        "ENTRYPOINT [\"/opt/glasskey/glasskey\"]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"base", "production"})
    void nodes_stopOneAtATime_withTimeToDrain(String directory) {
        Manifests manifests = Manifests.of(directory);
        StatefulSetSpec set = manifests.only(StatefulSet.class).getSpec();
        var budget = manifests.only(PodDisruptionBudget.class).getSpec();
        assertThat(budget.getMaxUnavailable().getIntVal()).isEqualTo(1);
        assertThat(budget.getSelector()).isEqualTo(set.getSelector());
        assertThat(set.getTemplate().getMetadata().getLabels())
                .containsAllEntriesOf(set.getSelector().getMatchLabels());
        assertThat(set.getReplicas() > 1)
                .as("several nodes are one service only on one database")
                .isEqualTo(manifests.environment().containsKey("GLASSKEY_DB"));

        long preStop = Long.parseLong(manifests
                .container()
                .getLifecycle()
                .getPreStop()
                .getExec()
                .getCommand()
                .get(1));
        assertThat(manifests.pod().getTerminationGracePeriodSeconds())
                .isGreaterThanOrEqualTo(preStop
                        + Durations.parse(manifests.environment().get("GLASSKEY_DRAIN"))
                                .toSeconds()
                        + 20);
    }

    @Test
    void serviceAccount_mayChangeOneBinding_andInTheBaseNothing() {
        Manifests base = Manifests.of("base");
        assertThat(base.all(RoleBinding.class)).isEmpty();
        assertThat(base.only(ServiceAccount.class).getAutomountServiceAccountToken())
                .isFalse();
        assertThat(base.pod().getAutomountServiceAccountToken()).isNull();

        Manifests production = Manifests.of("production");
        assertThat(production.pod().getAutomountServiceAccountToken()).isTrue();
        Role role = production.only(Role.class);
        RoleBinding own = production.named(RoleBinding.class, role.getMetadata().getName());
        assertThat(own.getRoleRef().getName()).isEqualTo(role.getMetadata().getName());
        assertThat(own.getSubjects())
                .containsExactly(new Subject(
                        null,
                        "ServiceAccount",
                        production.pod().getServiceAccountName(),
                        production.only(StatefulSet.class).getMetadata().getNamespace()));

        RoleBinding managed = production.named(RoleBinding.class, "on-call");
        assertThat(managed.getSubjects()).isEmpty();
        assertThat(List.of(own, managed))
                .allMatch(binding -> binding.getMetadata()
                        .getNamespace()
                        .equals(role.getMetadata().getNamespace()));
        List<String> rbac = List.of("rbac.authorization.k8s.io");
        assertThat(role.getRules())
                .containsExactly(
                        new PolicyRule(
                                rbac, List.of(), List.of("on-call"), List.of("rolebindings"), List.of("get", "update")),
                        new PolicyRule(
                                rbac,
                                List.of(),
                                List.of(managed.getRoleRef().getName()),
                                List.of("clusterroles"),
                                List.of("bind")));
    }

    @ParameterizedTest
    @CsvSource({
        "policy/broken.yaml, 1, [bad_site]",
        "policy/rota.ics, 1048577, larger than the 1 MiB",
        "bastion/keys/alice, 1, bastion/NAME.keys"
    })
    void siteThatWouldNotArriveWhole_givesNoConfigMaps(String file, int size, String why) {
        Path site = Rig.shared().fresh();
        Rig.shared().write(site.getFileName() + "/" + file, "x".repeat(size));
        Call call = Pod.configMapsOf(site);
        assertThat(call.status()).isEqualTo(1);
        assertThat(call.out()).isEmpty();
        assertThat(call.err()).contains(why);
    }
}
