package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import com.fasterxml.jackson.databind.cfg.CoercionAction;
import com.fasterxml.jackson.databind.cfg.CoercionInputShape;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.type.LogicalType;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.rig.WebService;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.rbac.Role;
import io.fabric8.kubernetes.api.model.rbac.RoleBinding;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;

/** What kubectl prints, read strictly into the API's types. */
record Manifests(String text, List<HasMetadata> objects) {
    private static final List<Class<? extends HasMetadata>> KINDS = List.of(
            Namespace.class,
            ServiceAccount.class,
            Service.class,
            ConfigMap.class,
            StatefulSet.class,
            PodDisruptionBudget.class,
            NetworkPolicy.class,
            Role.class,
            RoleBinding.class);

    /** The model would keep an unknown field aside, and turn a number into a string. The API server does neither. */
    private static final ObjectMapper STRICT = JsonMapper.builder()
            .annotationIntrospector(new JacksonAnnotationIntrospector() {
                @Override
                public Boolean hasAnySetter(Annotated member) {
                    return false;
                }
            })
            .addMixIn(Quantity.class, Amounts.class)
            .disable(MapperFeature.ALLOW_COERCION_OF_SCALARS)
            .withCoercionConfig(
                    LogicalType.Textual,
                    strings -> Stream.of(
                                    CoercionInputShape.Integer, CoercionInputShape.Float, CoercionInputShape.Boolean)
                            .forEach(shape -> strings.setCoercion(shape, CoercionAction.Fail)))
            .build();

    /** The model would take any unit, such as GB, until it is asked for the amount. */
    @JsonDeserialize(using = Amounts.class)
    static final class Amounts extends Quantity.Deserializer {
        @Override
        public Quantity deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            Quantity quantity = super.deserialize(parser, context);
            assertThat(quantity.getNumericalAmount()).isPositive();
            return quantity;
        }
    }

    private static final Map<String, Manifests> RENDERED = new ConcurrentHashMap<>();

    /** Of a directory in the archive's k8s/. */
    static Manifests of(String directory) {
        return RENDERED.computeIfAbsent(
                directory,
                name -> parse(
                        offline("kubectl", "kustomize", UnpackedArchive.shared().home() + "/k8s/" + name)
                                .ok()));
    }

    /**
     * Runs a program that may call kubectl, and waits for it. Some builds of kubectl ask a server for its version even
     * with no configuration, at localhost:8080 unless they are given another.
     */
    static Call offline(String... line) {
        Rig rig = Rig.shared();
        try (var noCluster = new WebService()) {
            Call call = rig.start(
                    List.of(line),
                    Map.of(
                            "KUBECONFIG", rig.write("empty-kubeconfig", "").toString(),
                            "KUBERNETES_MASTER", noCluster.url(),
                            "KUBERNETES_SERVICE_HOST", "",
                            "HOME", rig.fresh().toString()));
            call.status();
            return call;
        }
    }

    static Manifests parse(String text) {
        var objects = new ArrayList<HasMetadata>();
        for (Object document : new Yaml().loadAll(text)) {
            JsonNode json = STRICT.valueToTree(document);
            String kind =
                    json.path("apiVersion").asText() + " " + json.path("kind").asText();
            objects.add(STRICT.convertValue(
                    json,
                    KINDS.stream()
                            .filter(type ->
                                    kind.equals(HasMetadata.getApiVersion(type) + " " + HasMetadata.getKind(type)))
                            .findFirst()
                            .orElseThrow(() -> new IllegalArgumentException("There is no " + kind))));
        }
        return new Manifests(text, objects);
    }

    <T extends HasMetadata> List<T> all(Class<T> kind) {
        return objects.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    <T extends HasMetadata> T only(Class<T> kind) {
        assertThat(all(kind)).hasSize(1);
        return all(kind).get(0);
    }

    <T extends HasMetadata> T named(Class<T> kind, String name) {
        return all(kind).stream()
                .filter(object -> object.getMetadata().getName().equals(name))
                .findFirst()
                .orElseThrow();
    }

    PodSpec pod() {
        return only(StatefulSet.class).getSpec().getTemplate().getSpec();
    }

    Container container() {
        assertThat(pod().getContainers()).hasSize(1);
        return pod().getContainers().get(0);
    }

    /** Those that come from a Secret or a field are empty. */
    Map<String, String> environment() {
        return container().getEnv().stream()
                .collect(Collectors.toMap(
                        EnvVar::getName, variable -> Objects.requireNonNullElse(variable.getValue(), "")));
    }

    /** The number of a container's port that is named so. */
    int port(IntOrString name) {
        return container().getPorts().stream()
                .filter(port -> port.getName().equals(name.getStrVal()))
                .findFirst()
                .orElseThrow()
                .getContainerPort();
    }

    List<Probe> probes() {
        return List.of(
                container().getStartupProbe(),
                container().getReadinessProbe(),
                container().getLivenessProbe());
    }
}
