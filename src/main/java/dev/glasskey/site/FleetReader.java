package dev.glasskey.site;

import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.ShellWords;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads {@code bastion/}. */
final class FleetReader {
    private static final Pattern PARAMETER = Pattern.compile("([^{}]*)\\{([A-Za-z0-9_-]+)\\}([^{}]*)");
    private static final long LARGEST_INPUT = 16L * Sizes.MIB;
    private static final List<String> APPROVAL = List.of("timeout", "input", "upload");
    private static final List<String> RECORDING = List.of("stream", "keep");

    private FleetReader() {}

    static Fleet read(Folder folder, List<Problem> problems) {
        var documents = new YamlDocuments(
                folder,
                problems,
                "targets",
                "actions",
                "approval",
                "sessions",
                "database",
                "recording",
                "metrics",
                "siem",
                "apps",
                "gateways",
                "proxy",
                "console",
                "review",
                "tripwires");
        var targets = new TreeMap<String, Target>();
        documents
                .named("targets")
                .forEach(entry -> target(entry).ifPresent(target -> targets.put(target.name(), target)));
        Fleet.Settings usual = Fleet.Settings.DEFAULT;
        return new Fleet(
                Site.frozen(targets),
                documents.named("actions").stream().map(FleetReader::action).toList(),
                new Fleet.Settings(
                        documents
                                .setting("approval", APPROVAL, "timeout", Durations::parse)
                                .orElse(usual.approvalTimeout()),
                        documents
                                .setting("approval", APPROVAL, "input", FleetReader::inputLimit)
                                .orElse(usual.inputLimit()),
                        documents
                                .setting("approval", APPROVAL, "upload", Sizes::parse)
                                .orElse(usual.uploadLimit()),
                        documents
                                .setting("sessions", List.of("idle"), "idle", Durations::parse)
                                .orElse(null),
                        documents
                                .setting("recording", RECORDING, "stream", Sizes::parse)
                                .orElse(usual.streamKept()),
                        documents
                                .setting("recording", RECORDING, "keep", Durations::parse)
                                .orElse(null),
                        documents
                                .setting("database", List.of("staleness"), "staleness", FleetReader::staleness)
                                .orElse(null),
                        scrapers(documents)),
                Console.read(documents),
                Scrutiny.read(documents, targets.keySet()),
                ProxySetup.read(documents, targets.values()),
                Siem.read(documents));
    }

    /** A node hears from the database once a second, and a shorter limit would cut sessions at each hiccup. */
    private static Duration staleness(String text) {
        Duration limit = Durations.parse(text);
        if (limit.compareTo(Duration.ofSeconds(5)) < 0) {
            throw new Refusal(Code.USAGE, "The staleness must be 5s or more.", "");
        }
        return limit;
    }

    private static List<Network> scrapers(YamlDocuments documents) {
        List<YamlValue> sections = documents.sections("metrics");
        return sections.isEmpty()
                ? Fleet.Settings.DEFAULT.scrapers()
                : sections.stream()
                        .flatMap(section -> section.fields("from").list("from", Network::parse).stream())
                        .toList();
    }

    private static Optional<Target> target(YamlValue.Entry entry) {
        if (entry.name().equals(Target.BROKER)) {
            entry.key().complain("'" + Target.BROKER + "' is the broker's own name. Call the target something else.");
        }
        YamlMapping fields = entry.value().fields("host", "port", "host_key", "logins", "labels", "class");
        String host = fields.required("host", FleetReader::host).orElse("");
        int port = fields.optional("port", YamlValue.between(1, 65_535)).orElse(22);
        List<String> logins = fields.requiredList("logins", YamlValue::name);
        Map<String, String> labels = labels(fields);
        Sensitivity sensitivity = sensitivity(fields);
        return fields.required("host_key", SshKey::parse)
                .map(key -> new Target(entry.name(), host, port, key, logins, labels, sensitivity));
    }

    static Map<String, String> labels(YamlMapping fields) {
        var labels = new HashMap<String, String>();
        for (YamlValue.Entry label : fields.entries("labels")) {
            label.key().as(YamlValue::name);
            label.value().as(text -> text).ifPresent(value -> labels.put(label.name(), value));
        }
        return Map.copyOf(labels);
    }

    static @Nullable Sensitivity sensitivity(YamlMapping fields) {
        return fields.optional("class", Sensitivity::parseOrNone)
                .flatMap(stated -> stated)
                .orElse(null);
    }

    private static String host(String text) {
        if (Network.address(text).isEmpty() && !Pattern.matches("[A-Za-z0-9_][A-Za-z0-9._-]*", text)) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a host name or an address.",
                    "A port goes under 'port'.");
        }
        return text;
    }

    private static Action action(YamlValue.Entry entry) {
        if (Rule.KINDS.contains(entry.name())) {
            entry.key()
                    .complain("'" + entry.name()
                            + "' has a meaning of its own in rules. Call the action something else.");
        }
        YamlMapping fields = entry.value().fields("run", "params", "access");
        List<YamlValue.Entry> declared = fields.entries("params");
        var patterns = new HashMap<String, Pattern>();
        for (YamlValue.Entry parameter : declared) {
            patterns.put(
                    parameter.name(), parameter.value().as(FleetReader::pattern).orElse(Pattern.compile("")));
        }
        List<Action.Word> words = fields.requiredList("run", text -> word(text, patterns));
        if (!words.isEmpty() && words.get(0).parameter() != null) {
            entry.value().complain("The program to run cannot be a parameter.");
        }
        declared.stream()
                .filter(parameter ->
                        words.stream().noneMatch(word -> parameter.name().equals(word.parameter())))
                .forEach(unused -> unused.key().complain("No word of 'run' uses \"{" + unused.name() + "}\"."));
        return new Action(
                entry.name(),
                words,
                fields.optional("access", YamlValue.constant("access", Power.class))
                        .orElse(Power.INFRASTRUCTURE));
    }

    private static Action.Word word(String text, Map<String, Pattern> patterns) {
        Matcher parts = PARAMETER.matcher(text);
        boolean fixed = !parts.matches();
        if (!ShellWords.isPlain(fixed ? text : parts.group(1) + "x" + parts.group(3))) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not one plain word with at most one {parameter}.",
                    "List the words one by one. A word may hold letters, digits and _@%+=:,./-");
        }
        if (fixed) {
            return new Action.Word(text, null, null, "");
        }
        String parameter = YamlValue.oneOf("parameter", patterns.keySet()).apply(parts.group(2));
        return new Action.Word(parts.group(1), parameter, patterns.get(parameter), parts.group(3));
    }

    private static Pattern pattern(String text) {
        try {
            return Pattern.compile(text);
        } catch (PatternSyntaxException e) {
            throw new Refusal(
                    Code.USAGE, Visible.quoted(text) + " is not an RE2 pattern: " + e.getDescription() + ".", "");
        }
    }

    private static long inputLimit(String text) {
        long limit = Sizes.parse(text);
        if (limit > LARGEST_INPUT) {
            throw new Refusal(
                    Code.USAGE,
                    "Input is held in memory, so its limit is at most " + Sizes.format(LARGEST_INPUT) + ".",
                    "Larger files go by scp or sftp.");
        }
        return limit;
    }
}
