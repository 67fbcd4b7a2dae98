package dev.glasskey.verb;

import dev.glasskey.journal.Filter;
import dev.glasskey.site.Glob;
import dev.glasskey.text.Id;
import dev.glasskey.text.Moments;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The filters on the record. */
public final class FilterOptions {
    @Option(names = "--person", paramLabel = "NAME", description = "What this person did, asked for or approved.")
    public @Nullable String person;

    @Option(names = "--target", paramLabel = "NAME", description = "On this target. It may hold * and ?.")
    public @Nullable String target;

    @Option(names = "--id", paramLabel = "ID", description = "About this session, request, grant or breakglass.")
    public @Nullable String id;

    @Option(
            names = "--since",
            paramLabel = "TIME",
            description =
                    "From this time on: 2026-03-01T09:00Z, a date, or how long ago, as in 2h. With no zone it is UTC.")
    public @Nullable String since;

    @Option(names = "--until", paramLabel = "TIME", description = "Before this time.")
    public @Nullable String until;

    /** From a URL's parameters, which have the options' names. */
    public void read(Function<String, @Nullable String> parameters) {
        new VerbParameters(this).read(parameters);
    }

    public Filter filter(List<String> kinds, Instant now) {
        return new Filter(
                person,
                target == null ? null : Glob.of(target),
                kinds.stream().flatMap(Filter::kindsUnder).collect(Collectors.toSet()),
                id == null ? null : Id.parse(id),
                since == null ? null : Moments.orAgo(since, now),
                until == null ? null : Moments.orAgo(until, now));
    }
}
