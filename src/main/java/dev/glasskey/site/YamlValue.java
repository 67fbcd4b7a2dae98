package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * One value of a site file, which knows where it stands. A wrong value is noted as a problem and read as absent, so that
 * one pass reports them all. Scalars are taken as written: {@code no} and {@code 007} are names like any other.
 */
final class YamlValue {
    private static final int LONGEST_NAME = 64;
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9_][A-Za-z0-9._-]{0," + (LONGEST_NAME - 1) + "}");

    private final String file;
    private final Node node;
    private final List<Problem> problems;

    /** A named entry of a mapping. */
    record Entry(String name, YamlValue key, YamlValue value) {}

    YamlValue(String file, Node node, List<Problem> problems) {
        this.file = file;
        this.node = node;
        this.problems = problems;
    }

    void complain(String message) {
        problems.add(place().problem(message));
    }

    Place place() {
        return new Place(file, node.getStartMark().getLine() + 1);
    }

    boolean isBlank() {
        return node.getTag().equals(Tag.NULL);
    }

    /** Reads a scalar with a parser that refuses what it cannot read. */
    <T> Optional<T> as(Function<String, T> parser) {
        if (!(node instanceof ScalarNode scalar) || scalar.getValue().isBlank()) {
            complain("A single value is expected here.");
            return Optional.empty();
        }
        try {
            String text = scalar.getValue().strip();
            // With one copy of each name, a decision compares names without fetching their letters from memory.
            return Optional.of(parser.apply(text.length() <= LONGEST_NAME ? text.intern() : text));
        } catch (Refusal refusal) {
            complain(String.valueOf(refusal.getMessage()));
            return Optional.empty();
        }
    }

    /** The items of a list. A lone scalar is a list of one. */
    List<YamlValue> items() {
        if (node instanceof SequenceNode sequence) {
            return sequence.getValue().stream().map(this::child).toList();
        }
        if (node instanceof MappingNode) {
            complain("A list is expected here: put a '- ' before each item, or [ ] around them.");
            return List.of();
        }
        return isBlank() ? List.of() : List.of(this);
    }

    List<Entry> entries() {
        var entries = new ArrayList<Entry>();
        if (node instanceof MappingNode mapping) {
            for (NodeTuple tuple : mapping.getValue()) {
                YamlValue key = child(tuple.getKeyNode());
                key.as(text -> text).ifPresent(name -> entries.add(new Entry(name, key, child(tuple.getValueNode()))));
            }
        } else if (!isBlank()) {
            complain("'name: value' pairs are expected here.");
        }
        return entries;
    }

    YamlMapping fields(String... known) {
        return new YamlMapping(this, List.of(known));
    }

    private YamlValue child(Node child) {
        return new YamlValue(file, child, problems);
    }

    static String name(String text) {
        if (!NAME.matcher(text).matches()) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a valid name.",
                    "Use up to " + LONGEST_NAME + " ASCII letters, digits, '.', '_' and '-'.");
        }
        return text;
    }

    static boolean flag(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw new Refusal(Code.USAGE, Visible.quoted(text) + " is neither true nor false.", "");
        };
    }

    static Function<String, Integer> between(int least, int most) {
        return text -> {
            int number = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : -1;
            if (number < least || number > most) {
                throw new Refusal(
                        Code.USAGE,
                        Visible.quoted(text) + " is not a whole number from " + least + " to " + most + ".",
                        "");
            }
            return number;
        };
    }

    /** Reads a reference to something defined elsewhere. */
    static Function<String, String> oneOf(String what, Collection<String> valid) {
        return text -> {
            if (!valid.contains(text)) {
                String all = valid.isEmpty()
                        ? "There is none."
                        : valid.stream().sorted().limit(20).collect(Collectors.joining(", ", "Known: ", "."));
                throw new Refusal(
                        Code.USAGE,
                        "Unknown " + what + " " + Visible.quoted(text) + ".",
                        Spelling.suggest(text, valid, all));
            }
            return text;
        };
    }

    /** Reads one of an enum's constants, in any case, and with a space or a hyphen for an underscore too. */
    static <E extends Enum<E>> Function<String, E> constant(String what, Class<E> type) {
        return text -> {
            List<E> constants = List.of(type.getEnumConstants());
            List<String> names = constants.stream()
                    .map(each -> each.name().toLowerCase(Locale.ROOT))
                    .toList();
            String spelt = text.toLowerCase(Locale.ROOT).replace(' ', '_').replace('-', '_');
            return constants.get(names.indexOf(oneOf(what, names).apply(names.contains(spelt) ? spelt : text)));
        };
    }

    static ZoneId zone(String text) {
        return ZoneId.of(oneOf("time zone", Zones.NAMES).apply(text));
    }

    /** Read only when a site names a zone. */
    private static final class Zones {
        static final Set<String> NAMES = Set.copyOf(ZoneId.getAvailableZoneIds());
    }
}
