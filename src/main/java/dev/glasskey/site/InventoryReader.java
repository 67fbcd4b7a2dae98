package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.yaml.snakeyaml.reader.UnicodeReader;

/** Reads the devices of {@code policy/}: those listed under {@code devices}, and the CSV files under {@code inventories}. */
final class InventoryReader {
    private static final List<String> COLUMNS = List.of("name", "owner", "tier", "fingerprint");

    private final Folder folder;
    private final Map<String, Person> people;
    private final List<Problem> problems;
    private final Map<String, Inventory.Machine> machines = new HashMap<>();
    private List<String> tiers = Inventory.EMPTY.tiers();

    InventoryReader(Folder folder, Map<String, Person> people, List<Problem> problems) {
        this.folder = folder;
        this.people = people;
        this.problems = problems;
    }

    Inventory read(YamlDocuments documents) {
        documents.sections("tiers").stream()
                .skip(1)
                .forEach(again -> again.complain("The tiers are in order, so only one file can list them."));
        var stated = new ArrayList<String>();
        for (YamlValue item : documents.items("tiers")) {
            item.as(YamlValue::name).ifPresent(tier -> {
                if (tier.equalsIgnoreCase(Inventory.NO_TIER) || stated.stream().anyMatch(tier::equalsIgnoreCase)) {
                    item.complain("There is already a tier '" + tier + "'.");
                }
                stated.add(tier);
            });
        }
        tiers = stated.isEmpty() ? tiers : List.copyOf(stated);
        for (YamlValue.Entry entry : documents.named("devices")) {
            YamlMapping fields = entry.value().fields("owner", "tier", "fingerprint");
            var machine = new Inventory.Machine(
                    entry.name(),
                    fields.required("owner", YamlValue.oneOf("person", people.keySet()))
                            .orElse(""),
                    fields.required("tier", this::tier).orElse(Inventory.NO_TIER));
            fields.requiredList("fingerprint", text -> add(text, machine));
        }
        documents.items("inventories").forEach(item -> item.as(this::readFile));
        return new Inventory(tiers, Collections.unmodifiableMap(machines));
    }

    private String tier(String text) {
        List<String> all =
                Stream.concat(tiers.stream(), Stream.of(Inventory.NO_TIER)).toList();
        return all.stream()
                .filter(text::equalsIgnoreCase)
                .findFirst()
                .orElseGet(() -> YamlValue.oneOf("tier", all).apply(text));
    }

    private Inventory.Machine add(String fingerprint, Inventory.Machine machine) {
        String hex = fingerprint
                .toLowerCase(Locale.ROOT)
                .replaceFirst("^sha-?256( fingerprint)?[:=]", "")
                .replaceAll("[: ]", "");
        if (!hex.matches("[0-9a-f]{64}")) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(fingerprint) + " is not a certificate's SHA-256.",
                    "`openssl x509 -noout -fingerprint -sha256 -in FILE` prints it.");
        }
        Inventory.Machine first = machines.putIfAbsent(hex, machine);
        if (first != null && !first.equals(machine)) {
            throw new Refusal(
                    Code.USAGE, "That certificate is already listed for " + Visible.quoted(first.name()) + ".", "");
        }
        return machine;
    }

    private String readFile(String name) {
        byte[] content = folder.files().get(name);
        if (content == null || !name.toLowerCase(Locale.ROOT).endsWith(".csv")) {
            throw new Refusal(
                    Code.USAGE, "There is no CSV file " + Visible.quoted(name) + " in " + folder.name() + "/.", "");
        }
        String file = folder.pathOf(name);
        var text = new StringWriter();
        try {
            new UnicodeReader(new ByteArrayInputStream(content)).transferTo(text);
        } catch (IOException e) {
            problems.add(new Problem(file, YamlDocuments.firstOddLine(content), YamlDocuments.NOT_TEXT));
            return name;
        }
        try {
            boolean found = false;
            for (char separator : new char[] {',', ';', '\t'}) {
                found = found || readRows(file, text.toString(), separator);
            }
            if (!found) {
                problems.add(
                        new Problem(file, 1, "No row has the headings " + String.join(", ", COLUMNS) + ", each once."));
            }
        } catch (IOException | UncheckedIOException e) {
            problems.add(new Problem(file, 0, "Not valid CSV: " + Refusal.causeOf(e) + "."));
        }
        return name;
    }

    /** Says whether the headings were found with this separator. Rows above them are a title. */
    private boolean readRows(String file, String text, char separator) throws IOException {
        var byEmail = new HashMap<String, String>();
        people.values()
                .forEach(person -> Stream.of(person.name(), Objects.requireNonNullElse(person.email(), person.name()))
                        .forEach(known -> byEmail.put(known.toLowerCase(Locale.ROOT), person.name())));
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreSurroundingSpaces(true)
                .setTrailingData(true)
                .get();
        List<String> headings = List.of();
        try (CSVParser parser = CSVParser.parse(text, format)) {
            for (CSVRecord row : parser) {
                List<String> cells = row.stream()
                        .map(cell -> cell.replace('\u00a0', ' ').strip())
                        .toList();
                List<String> lowerCase = cells.stream()
                        .map(cell -> cell.toLowerCase(Locale.ROOT))
                        .toList();
                if (COLUMNS.stream().allMatch(column -> Collections.frequency(lowerCase, column) == 1)) {
                    headings = lowerCase;
                } else if (!headings.isEmpty() && !cells.stream().allMatch(String::isEmpty)) {
                    try {
                        List<String> values = values(cells, headings);
                        String owner = byEmail.getOrDefault(values.get(1).toLowerCase(Locale.ROOT), values.get(1));
                        add(values.get(3), new Inventory.Machine(values.get(0), owner, tier(values.get(2))));
                    } catch (Refusal refusal) {
                        problems.add(new Problem(
                                file, (int) parser.getCurrentLineNumber(), String.valueOf(refusal.getMessage())));
                    }
                }
            }
        }
        return !headings.isEmpty();
    }

    private static List<String> values(List<String> cells, List<String> headings) {
        return COLUMNS.stream()
                .map(column -> {
                    int at = headings.indexOf(column);
                    if (at >= cells.size() || cells.get(at).isEmpty()) {
                        throw new Refusal(Code.USAGE, "This row has no " + column + ".", "");
                    }
                    return cells.get(at);
                })
                .toList();
    }
}
