package dev.glasskey.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.UnpackedArchive;
import dev.glasskey.rig.Unprivileged;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarSource;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.SecretKeySelector;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * Does for the rendered container what a kubelet would, as far as that needs no container: its volumes lie under one
 * directory, and its ports are free ones on loopback. Under root it runs as the pod's user, who owns none of its files.
 */
final class Pod {
    static final int AFTER_SIGTERM = 143;

    private final Rig rig;
    private final Manifests manifests;
    private final Path root;
    private final Map<Integer, Integer> ports = new HashMap<>();
    private int version;

    Pod(Rig rig, Manifests manifests) {
        this.rig = rig;
        this.manifests = manifests;
        root = UnpackedArchive.readableDirectory(rig);
        manifests.container().getPorts().forEach(port -> ports.put(port.getContainerPort(), Rig.freePort()));
        for (VolumeMount mount : manifests.container().getVolumeMounts()) {
            Path directory = path(mount.getMountPath());
            rig.run("install", "-d", "-m", mount.getReadOnly() == null ? "2770" : "2755", directory)
                    .ok();
            giveToGroup(directory);
        }
    }

    static Call configMapsOf(Path site) {
        return Manifests.offline(UnpackedArchive.shared().home() + "/k8s/site-configmaps", site.toString());
    }

    Path path(String inContainer) {
        return root.resolve(inContainer.substring(1));
    }

    int port(IntOrString name) {
        return ports.get(manifests.port(name));
    }

    /** Puts each folder of the site in its volume, by way of the ConfigMaps that an operator would apply. */
    void apply(Path site) throws IOException {
        for (ConfigMap map : Manifests.parse(configMapsOf(site).ok()).all(ConfigMap.class)) {
            assertThat(map.getMetadata().getNamespace())
                    .isEqualTo(manifests.only(Namespace.class).getMetadata().getName());
            Path files = Files.createDirectory(rig.fresh());
            for (var file : map.getData().entrySet()) {
                Files.writeString(files.resolve(file.getKey()), file.getValue());
            }
            Volume volume = volume(each -> each.getConfigMap() != null
                    && each.getConfigMap().getName().equals(map.getMetadata().getName()));
            project(mountOf(volume), files, 0644);
        }
    }

    /** As {@code kubectl create secret generic NAME --from-file=FILES}. */
    void secret(String name, Path files) throws IOException {
        Volume volume = volume(each ->
                each.getSecret() != null && each.getSecret().getSecretName().equals(name));
        project(mountOf(volume), files, volume.getSecret().getDefaultMode());
    }

    private Volume volume(Predicate<Volume> which) {
        return manifests.pod().getVolumes().stream().filter(which).findFirst().orElseThrow();
    }

    private Path mountOf(Volume volume) {
        return path(manifests.container().getVolumeMounts().stream()
                .filter(mount -> mount.getName().equals(volume.getName()))
                .findFirst()
                .orElseThrow()
                .getMountPath());
    }

    /** Each name is a link through {@code ..data}, which an update points at a new directory. */
    private void project(Path mount, Path files, int mode) throws IOException {
        Path stamped = mount.resolve("..version_" + ++version);
        List<Path> plain = DurableFiles.list(files, "").stream()
                .filter(Files::isRegularFile)
                .toList();
        Files.setAttribute(Files.createDirectory(stamped), "unix:mode", 02755);
        for (Path file : plain) {
            Files.setAttribute(Files.copy(file, stamped.resolve(file.getFileName())), "unix:mode", mode);
        }
        giveToGroup(stamped);
        Path link = Files.createSymbolicLink(mount.resolve("..data_tmp"), stamped.getFileName());
        Files.move(link, mount.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
        for (Path file : plain) {
            Path name = mount.resolve(file.getFileName());
            if (!Files.isSymbolicLink(name)) {
                Files.createSymbolicLink(name, Path.of("..data").resolve(file.getFileName()));
            }
        }
    }

    private void giveToGroup(Path tree) {
        if (Unprivileged.ROOT) {
            rig.run("chgrp", "-R", manifests.pod().getSecurityContext().getFsGroup(), tree)
                    .ok();
        }
    }

    /** The values that the cluster would give are named by their field path, or as SECRET/KEY. */
    Call start(Map<String, String> given) {
        var environment = new HashMap<String, String>();
        manifests.container().getEnv().forEach(variable -> environment.put(variable.getName(), value(variable, given)));
        environment.put("JAVA_TOOL_OPTIONS", Rig.QUICK + " -Djava.io.tmpdir='" + path("/tmp") + "'");
        var line = new ArrayList<String>();
        if (Unprivileged.ROOT) {
            PodSecurityContext user = manifests.pod().getSecurityContext();
            line.addAll(List.of(
                    "setpriv",
                    "--no-new-privs",
                    "--reuid=" + user.getRunAsUser(),
                    "--regid=" + user.getRunAsGroup(),
                    "--groups=" + user.getFsGroup()));
        }
        line.addAll(List.of(
                "env",
                "-C",
                root.toString(),
                UnpackedArchive.shared().launcher().toString()));
        line.addAll(manifests.container().getArgs());
        return rig.start(line, environment);
    }

    private String value(EnvVar variable, Map<String, String> given) {
        EnvVarSource source = variable.getValueFrom();
        if (source != null) {
            SecretKeySelector secret = source.getSecretKeyRef();
            return Objects.requireNonNull(given.get(
                    secret == null ? source.getFieldRef().getFieldPath() : secret.getName() + "/" + secret.getKey()));
        }
        String value = variable.getValue();
        if (value.startsWith("0.0.0.0:")) {
            return "127.0.0.1:" + ports.get(Integer.valueOf(value.substring("0.0.0.0:".length())));
        }
        return value.startsWith("/") ? path(value).toString() : value;
    }
}
