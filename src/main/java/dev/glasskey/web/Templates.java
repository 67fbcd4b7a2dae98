package dev.glasskey.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Durations;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import io.quarkus.qute.Engine;
import io.quarkus.qute.RawString;
import io.quarkus.qute.ReflectionValueResolver;
import io.quarkus.qute.TemplateLocator;
import io.quarkus.qute.ValueResolver;
import io.quarkus.qute.Variant;
import java.io.Reader;
import java.io.StringReader;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Renders the templates in {@code console/}. Whatever they print is made visible and escaped, unless it was made here. */
final class Templates {
    private static final DateTimeFormatter UTC =
            DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

    private static final int FEW = 50;

    private final Supplier<Instant> clock;
    private final Engine engine;

    Templates(Supplier<Instant> clock) {
        this.clock = clock;
        engine = Engine.builder()
                .addDefaults()
                .strictRendering(true)
                .removeStandaloneLines(true)
                .useAsyncTimeout(false)
                .addValueResolver(new ReflectionValueResolver())
                .addValueResolver(view(Instant.class, "relative", this::relative))
                .addValueResolver(view(Instant.class, "utc", time -> time(time, "", UTC.format(time))))
                .addValueResolver(view(
                        Instant.class,
                        "clock",
                        time -> time(time, "", UTC.format(time).substring(11))))
                .addValueResolver(view(Duration.class, "spelled", Durations::format))
                .addValueResolver(view(Long.class, "bytes", Sizes::format))
                .addValueResolver(view(
                        Collection.class,
                        "listed",
                        all -> ((Collection<?>) all)
                                .stream().map(String::valueOf).collect(Collectors.joining(", "))))
                .addValueResolver(view(
                        String.class,
                        "block",
                        text -> new RawString(html(Visible.exact(text))
                                .replace("&lt;LF&gt;", "<span class=\"sign\">&lt;LF&gt;</span>\n"))))
                .addValueResolver(view(String.class, "exact", text -> new RawString(html(Visible.exact(text)))))
                .addValueResolver(view(List.class, "firstFew", all -> all.subList(0, Math.min(all.size(), FEW))))
                .addValueResolver(view(List.class, "beyond", all -> Math.max(0, all.size() - FEW)))
                .addValueResolver(view(
                        String.class,
                        "worded",
                        text -> new RawString(html(Visible.inert(text)).replaceAll("`([^`]+)`", "<code>$1</code>"))))
                .addValueResolver(view(String.class, "brief", Visible::shortened))
                .addResultMapper((result, expression) ->
                        result instanceof RawString raw ? raw.getValue() : html(Visible.of(result.toString())))
                .addLocator(Templates::locate)
                .build();
    }

    String render(String name, Map<String, @Nullable Object> data) {
        return Objects.requireNonNull(engine.getTemplate(name), name).render(data);
    }

    private static String html(String visible) {
        return visible.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replace("'", "&#39;");
    }

    /** The page's script keeps it counting, in the same words. */
    private RawString relative(Instant time) {
        long seconds = Duration.between(clock.get(), time).toSeconds();
        long size = Math.abs(seconds);
        long unit = size >= 86_400 ? 3_600 : size >= 3_600 || (seconds < 0 && size >= 60) ? 60 : 1;
        String distance = Durations.format(Duration.ofSeconds(size / unit * unit));
        return time(time, " data-relative", seconds > 0 ? "in " + distance : distance + " ago");
    }

    private static RawString time(Instant time, String attribute, String text) {
        return new RawString("<time datetime=\"" + time.truncatedTo(ChronoUnit.MILLIS) + "\" title=\""
                + UTC.format(time) + " UTC\"" + attribute + ">" + text + "</time>");
    }

    private static <T> ValueResolver view(Class<T> type, String name, Function<T, Object> how) {
        return ValueResolver.builder()
                .priority(10)
                .applyToBaseClass(type)
                .applyToName(name)
                .resolveSync(context -> how.apply(type.cast(context.getBase())))
                .build();
    }

    private static Optional<TemplateLocator.TemplateLocation> locate(String name) {
        return Assets.read("console/" + name + ".html").map(bytes -> new TemplateLocator.TemplateLocation() {
            @Override
            public Reader read() {
                return new StringReader(new String(bytes, UTF_8));
            }

            @Override
            public Optional<Variant> getVariant() {
                return Optional.empty();
            }
        });
    }
}
