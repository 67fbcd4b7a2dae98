package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.reader.ReaderException;
import org.yaml.snakeyaml.reader.UnicodeReader;

/** The files of one folder, parsed and merged by top-level key. */
final class YamlDocuments {
    static final String NOT_TEXT =
            "Holds a control character, or is not in UTF-8 or in UTF-16 with a byte-order mark. Save it as UTF-8.";

    private static final int NODE_LIMIT = 2_000_000;
    private static final int DEPTH_LIMIT = 20;

    private final Map<String, List<YamlValue>> sections = new HashMap<>();
    private final List<Problem> problems;

    YamlDocuments(Folder folder, List<Problem> problems, String... known) {
        this.problems = problems;
        problems.addAll(folder.unreadable());
        folder.files().forEach((name, content) -> {
            for (YamlValue document :
                    Folder.isYaml(name) ? parse(folder.pathOf(name), content) : List.<YamlValue>of()) {
                YamlMapping top = document.fields(known);
                for (String key : known) {
                    top.get(key).ifPresent(sections.computeIfAbsent(key, unused -> new ArrayList<>())::add);
                }
            }
        });
    }

    /** What each file has under a top-level key. */
    List<YamlValue> sections(String key) {
        return sections.getOrDefault(key, List.of());
    }

    /** The items of a top-level list, over all files. */
    List<YamlValue> items(String key) {
        return sections(key).stream()
                .flatMap(section -> section.items().stream())
                .toList();
    }

    /** The entries of a top-level mapping, over all files. Names that differ only in case count as the same. */
    List<YamlValue.Entry> named(String key) {
        var entries = new LinkedHashMap<String, YamlValue.Entry>();
        for (YamlValue section : sections(key)) {
            for (YamlValue.Entry entry : section.entries()) {
                entry.key()
                        .as(YamlValue::name)
                        .map(name -> entries.putIfAbsent(name.toLowerCase(Locale.ROOT), entry))
                        .ifPresent(first -> entry.key()
                                .complain("'" + entry.name() + "' is already defined under " + key + " at "
                                        + first.key().place() + "."));
            }
        }
        return List.copyOf(entries.values());
    }

    /** One setting from a top-level mapping that may hold only the known ones. */
    <T> Optional<T> setting(String key, List<String> known, String name, Function<String, T> parser) {
        return named(key).stream()
                .filter(entry -> entry.key()
                        .as(YamlValue.oneOf("key", known))
                        .filter(name::equals)
                        .isPresent())
                .toList()
                .stream()
                .findFirst()
                .flatMap(entry -> entry.value().as(parser));
    }

    private List<YamlValue> parse(String file, byte[] content) {
        var options = new LoaderOptions();
        options.setCodePointLimit(Folder.FILE_LIMIT);
        options.setNestingDepthLimit(DEPTH_LIMIT);
        options.setMaxAliasesForCollections(NODE_LIMIT);
        var documents = new ArrayList<YamlValue>();
        try {
            for (Node document : new Yaml(options).composeAll(new UnicodeReader(new ByteArrayInputStream(content)))) {
                expand(document, NODE_LIMIT, 0);
                documents.add(new YamlValue(file, document, problems));
            }
        } catch (MarkedYAMLException e) {
            String context = e.getContextMark() == null
                    ? ""
                    : " (" + e.getContext() + " from line "
                            + (e.getContextMark().getLine() + 1) + ")";
            problems.add(new Problem(
                    file, e.getProblemMark().getLine() + 1, "Not valid YAML: " + e.getProblem() + context + "."));
        } catch (YAMLException e) {
            boolean encoding = e.getCause() instanceof CharacterCodingException || e instanceof ReaderException;
            problems.add(new Problem(
                    file,
                    encoding ? firstOddLine(content) : 0,
                    encoding ? NOT_TEXT : "Not valid YAML: " + e.getMessage() + "."));
        }
        return documents;
    }

    static int firstOddLine(byte[] content) {
        List<String> lines = new String(content, UTF_8).lines().toList();
        return IntStream.range(0, lines.size())
                        .filter(at -> lines.get(at).matches("(?s).*[\\ufffd\\p{Cc}&&[^\\t]].*"))
                        .findFirst()
                        .orElse(-1)
                + 1;
    }

    /** Applies merge keys, and bounds what aliases expand to. Returns what is left of the budget of nodes. */
    private static int expand(Node node, int budget, int depth) {
        if (budget <= 0 || depth > DEPTH_LIMIT) {
            throw new YAMLException(
                    "its aliases expand to more than " + NODE_LIMIT + " values, or refer to themselves");
        }
        int left = budget - 1;
        if (node instanceof SequenceNode sequence) {
            for (Node item : sequence.getValue()) {
                left = expand(item, left, depth + 1);
            }
        } else if (node instanceof MappingNode mapping) {
            for (NodeTuple tuple : mapping.getValue()) {
                left = expand(tuple.getValueNode(), left, depth + 1);
            }
            merge(mapping);
        }
        return left;
    }

    /** Unlike the library's own merge, this keeps a key that is written twice, so that it can be reported. */
    private static void merge(MappingNode mapping) {
        var tuples = new ArrayList<NodeTuple>();
        var inherited = new ArrayList<NodeTuple>();
        for (NodeTuple tuple : mapping.getValue()) {
            List<Node> sources = tuple.getValueNode() instanceof SequenceNode several
                    ? several.getValue()
                    : List.of(tuple.getValueNode());
            if (keyOf(tuple).equals("<<") && sources.stream().allMatch(MappingNode.class::isInstance)) {
                sources.forEach(source -> inherited.addAll(((MappingNode) source).getValue()));
            } else {
                tuples.add(tuple);
            }
        }
        Set<String> taken = tuples.stream().map(YamlDocuments::keyOf).collect(Collectors.toCollection(HashSet::new));
        inherited.stream().filter(tuple -> taken.add(keyOf(tuple))).forEachOrdered(tuples::add);
        mapping.setValue(tuples);
    }

    private static String keyOf(NodeTuple tuple) {
        return tuple.getKeyNode() instanceof ScalarNode key ? key.getValue() : "";
    }
}
