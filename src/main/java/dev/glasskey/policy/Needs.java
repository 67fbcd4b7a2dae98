package dev.glasskey.policy;

import dev.glasskey.site.Connectors;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Site;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the files that a site names and this machine lacks. It is no error, since a site is also checked away from its nodes. */
public final class Needs {
    private Needs() {}

    private static Map<String, Endpoint> endpoints(Site site) {
        var all = new TreeMap<String, Endpoint>();
        Connectors connectors = site.policy().connectors();
        connectors
                .onCall()
                .forEach((name, rota) ->
                        Optional.ofNullable(rota.feed()).ifPresent(feed -> all.put("calendar '" + name, feed)));
        connectors.trackers().forEach((name, tracker) -> all.put("tracker '" + name, tracker.endpoint()));
        connectors.directories().forEach((name, directory) -> all.put("directory '" + name, directory.endpoint()));
        site.fleet().siem().forEach(siem -> all.put("SIEM '" + siem.name(), siem.endpoint()));
        return all;
    }

    /** Only a node's own environment can tell. */
    public static Stream<String> unmetSettings(Site site, UnaryOperator<@Nullable String> environment) {
        return endpoints(site).entrySet().stream().flatMap(each -> {
            try {
                each.getValue().address(environment);
                each.getValue().login(environment);
                if (each.getValue().secretFile() == null) {
                    each.getValue().key(environment);
                }
                return Stream.empty();
            } catch (Refusal unmet) {
                return Stream.of("The " + each.getKey() + "' cannot be used. " + unmet.why());
            }
        });
    }

    public static Stream<String> missingFiles(Site site) {
        var named = new TreeMap<String, List<@Nullable Path>>();
        endpoints(site)
                .forEach(
                        (owner, endpoint) -> named.put(owner, Arrays.asList(endpoint.caFile(), endpoint.secretFile())));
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
