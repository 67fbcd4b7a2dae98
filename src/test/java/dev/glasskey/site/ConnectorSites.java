package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Connectors and people for tests that need no node. */
public final class ConnectorSites {
    public static final Map<String, Person> PEOPLE =
            Sites.site("""
            people:
              alice: {email: Alice@Example.org, groups: [sre]}
              bob: {email: bob@example.org, groups: [sre]}
              al: {email: "al+ops@example.org", groups: [sre]}
              nomail: {groups: [sre]}
              mallory: {email: mallory@example.org, groups: [sales]}
            """, "", "").policy().people();

    private ConnectorSites() {}

    public static Connectors read(String yaml) {
        var problems = new ArrayList<Problem>();
        Connectors connectors = read(yaml, problems);
        assertThat(problems).isEmpty();
        return connectors;
    }

    static Connectors read(String yaml, List<Problem> problems) {
        var folder = new Folder("policy", new TreeMap<>(Map.of("a.yaml", yaml.getBytes(UTF_8))), List.of());
        return ConnectorReader.read(
                new YamlDocuments(folder, problems, ConnectorReader.KEYS.toArray(String[]::new)),
                YamlValue.oneOf("group", Set.of("sre", "sales", "db-admin", "db-oncall", "sre-on-call")),
                YamlValue.oneOf("person", PEOPLE.keySet()));
    }
}
