package dev.glasskey.policy;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.glasskey.site.App;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.PathPattern;
import dev.glasskey.site.Policy;
import dev.glasskey.site.RequestShape;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A loaded site with its indexes, which are built once so that each decision is quick.  */
public final class Rulebook {
    /** A reload asks twice: for the policy's tests, and to put it in force. The keys are compared by identity. */
    private static final Cache<Policy, Indexed> INDEXED =
            CacheBuilder.newBuilder().concurrencyLevel(1).weakKeys().build();

    private final Site site;
    private final RuleIndex index;
    private final Humans humans;
    private final RiskCheck risks;
    private final Map<String, App> apps;
    private final Map<String, App> byHost = new HashMap<>();
    private final Map<String, Resource> resources;
    private final @Nullable Rulebook shadow;

    /** What follows from a policy and a fleet alone. It must not refer to the policy, or that would never be let go. */
    private record Indexed(Fleet fleet, RuleIndex index, RiskCheck risks) {}

    @SuppressWarnings("ReferenceEquality") // a fleet is replaced, never changed
    public Rulebook(Site site) {
        this.site = site;
        apps = site.apps();
        resources = new LinkedHashMap<>(site.fleet().targets());
        resources.putAll(apps);
        Stream.concat(site.fleet().proxy().apps().values().stream(), apps.values().stream())
                .filter(app -> !app.isTcp())
                .forEach(app -> byHost.putIfAbsent(app.host(), app));
        Indexed indexed = INDEXED.getIfPresent(site.policy());
        if (indexed == null || indexed.fleet() != site.fleet()) {
            indexed = new Indexed(
                    site.fleet(), new RuleIndex(site.policy().rules(), resources.values()), new RiskCheck(site));
            INDEXED.put(site.policy(), indexed);
        }
        index = indexed.index();
        risks = indexed.risks();
        humans = new Humans(site);
        shadow = site.promoted().map(Rulebook::new).orElse(null);
    }

    public Site site() {
        return site;
    }

    public Humans humans() {
        return humans;
    }

    /** The rules that speak for the target, in order. */
    public List<Rule> covering(Resource target) {
        return index.covering(target);
    }

    /** The targets and the apps, by name. */
    public Map<String, Resource> resources() {
        return Collections.unmodifiableMap(resources);
    }

    public @Nullable Resource resource(String name) {
        return resources.get(name);
    }

    public Map<String, App> apps() {
        return apps;
    }

    public @Nullable App appAt(String host) {
        return byHost.get(host);
    }

    /** One of each use that the rules tell apart, by a name for it. A shell or the front page comes first. */
    public Map<String, Use> usesOf(Resource resource) {
        List<Rule> rules = covering(resource);
        if (!(resource instanceof App app)) {
            Map<String, Use> uses = Use.all(site.fleet());
            rules.forEach(rule -> rule.ports().forEach(port -> uses.put(Rule.TUNNEL + ":" + port, Use.tunnel(port))));
            return uses;
        } else if (app.isTcp()) {
            return Map.of(Rule.TCP, Use.TCP);
        }
        var uses = new LinkedHashMap<>(Map.of("GET /", Use.http("GET", "/", "")));
        for (Rule rule : rules) {
            RequestShape shape = rule.circumstances().requests();
            String method = shape.methods().isEmpty() || shape.methods().contains("GET")
                    ? "GET"
                    : Collections.min(shape.methods());
            (shape.paths().isEmpty() ? Stream.of("/") : shape.paths().stream().map(PathPattern::text))
                    .forEach(path -> uses.put(method + " " + path, Use.http(method, path, "")));
        }
        return uses;
    }

    RuleIndex index() {
        return index;
    }

    RiskCheck risks() {
        return risks;
    }

    Optional<Rulebook> shadow() {
        return Optional.ofNullable(shadow);
    }
}
