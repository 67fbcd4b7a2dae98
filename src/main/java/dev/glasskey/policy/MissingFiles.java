package dev.glasskey.policy;

import dev.glasskey.site.Connectors;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Site;
import dev.glasskey.text.Visible;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files that a site names and this machine lacks. It is no error, since a site is also checked away from its nodes. */
final class MissingFiles {
    private MissingFiles() {}

    static Stream<String> of(Site site) {
        var named = new TreeMap<String, List<@Nullable Path>>();
        BiConsumer<String, Endpoint> add =
                (owner, endpoint) -> named.put(owner, Arrays.asList(endpoint.caFile(), endpoint.secretFile()));
        Connectors connectors = site.policy().connectors();
        connectors
                .onCall()
                .forEach((name, rota) ->
                        Optional.ofNullable(rota.feed()).ifPresent(feed -> add.accept("calendar '" + name, feed)));
        connectors.trackers().forEach((name, tracker) -> add.accept("tracker '" + name, tracker.endpoint()));
        connectors.directories().forEach((name, directory) -> add.accept("directory '" + name, directory.endpoint()));
        site.fleet().siem().forEach(siem -> add.accept("SIEM '" + siem.name(), siem.endpoint()));
        site.apps()
                .forEach((name, app) -> named.put(
                        "app '" + name,
                        Arrays.asList(
                                app.upstream().authorities(),
                                app.upstream().certificate(),
                                app.upstream().key())));
        return named.entrySet().stream()
                .flatMap(each -> each.getValue().stream()
                        .filter(file -> file != null && !(Files.isRegularFile(file) && Files.isReadable(file)))
                        .distinct()
                        .map(file -> Visible.of("The " + each.getKey() + "' needs " + file
                                + ", which is no file that can be read here. It fails on a node that lacks it.")));
    }
}
