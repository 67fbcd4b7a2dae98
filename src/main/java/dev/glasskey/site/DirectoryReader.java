package dev.glasskey.site;

import com.unboundid.ldap.sdk.DN;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** Reads one entry under {@code directories}. */
final class DirectoryReader {
    private static final String BINDING = "([a-z0-9][a-z0-9-]*/|" + Directory.CLUSTER_WIDE + ")(?!\\.\\.?$)[^/%\\s]+";

    private DirectoryReader() {}

    static Directory read(
            YamlValue.Entry entry,
            Directory.Type type,
            Function<String, String> knownGroup,
            Function<String, String> knownPerson) {
        YamlMapping fields = ConnectorReader.fields(
                entry,
                "type groups account accounts overdue refresh "
                        + switch (type) {
                            case LDAP -> "bind_dn password password_file start_tls attribute base find_by placeholder";
                            case SCIM -> "user token token_file find_by";
                            case KUBERNETES -> "token token_file";
                        });
        var ldap = new Directory.Ldap(
                fields.optional(
                                "attribute",
                                YamlValue.oneOf("attribute", List.of("member", "uniqueMember", "memberUid")))
                        .orElse("member"),
                fields.optional("base", DirectoryReader::dn).orElse(null),
                fields.optional("placeholder", DirectoryReader::dn).orElse(""));
        boolean isLdap = type == Directory.Type.LDAP;
        boolean direct = isLdap && fields.get("base").isEmpty();
        if (isLdap) {
            fields.require("bind_dn");
        }
        if (direct) {
            fields.forbid(List.of("find_by"), "without 'base'");
            if (fields.get("account").or(() -> fields.get("accounts")).isEmpty()) {
                entry.key()
                        .complain(
                                "Say who people are there: 'base' to look them up by e-mail address, or a template as 'account'.");
            }
        }
        return new Directory(
                entry.name(),
                type,
                Endpoint.read(fields, isLdap ? Endpoint.Protocol.LDAP : Endpoint.Protocol.API, true),
                groups(
                        fields,
                        knownGroup,
                        switch (type) {
                            case LDAP -> DirectoryReader::dn;
                            case SCIM -> text -> text;
                            case KUBERNETES ->
                                ConnectorReader.shaped(BINDING, "NAMESPACE/ROLEBINDING or cluster:CLUSTERROLEBINDING");
                        }),
                Accounts.read(
                        fields,
                        direct ? null : "{email}",
                        knownPerson,
                        direct && ldap.holdsDns() ? DirectoryReader::dn : text -> text),
                fields.optional("find_by", ConnectorReader.shaped("[A-Za-z][\\w.:-]*", "the name of an attribute"))
                        .orElse(isLdap ? "mail" : "userName"),
                ldap,
                fields.optional("overdue", Durations::parse).orElse(Duration.ofMinutes(5)),
                fields.optional("refresh", Durations::parse).orElse(Duration.ofMinutes(1)));
    }

    private static Map<String, List<String>> groups(
            YamlMapping fields, Function<String, String> knownGroup, Function<String, String> theirs) {
        var groups = new TreeMap<String, List<String>>();
        for (YamlValue.Entry entry :
                fields.require("groups").map(YamlValue::entries).orElse(List.of())) {
            List<YamlValue> items = entry.value().items();
            if (items.isEmpty()) {
                entry.key().complain("'" + entry.name() + "' is mapped to nothing.");
            }
            List<String> mapped =
                    items.stream().flatMap(item -> item.as(theirs).stream()).toList();
            if (entry.key().as(knownGroup).isPresent() && groups.put(entry.name(), mapped) != null) {
                entry.key().complain("'" + entry.name() + "' is given twice.");
            }
        }
        return Collections.unmodifiableMap(groups);
    }

    private static String dn(String text) {
        if (!DN.isValidDN(text)) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a distinguished name.",
                    "Write it like \"cn=dba,ou=groups,dc=example,dc=org\", in quotes.");
        }
        return text;
    }
}
