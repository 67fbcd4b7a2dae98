package dev.glasskey.connector.directory;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.site.Directory;
import dev.glasskey.site.Person;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * That a person be in one of a directory's groups, under one account. It follows from the site and the grants alone,
 * so that whether a member is still wanted never depends on an answer from the directory.
 *
 * @param account empty if the site does not say who the person is there
 */
record DesiredMember(
        @JsonProperty("group") String group,
        @JsonProperty("person") String person,
        @JsonProperty("account") String account) {

    /** Each wish, with the site's groups that ask for it. */
    static Map<DesiredMember, Set<String>> all(
            Directory directory, Map<String, Person> people, Map<String, Set<String>> wanted) {
        var desiredMembers = new HashMap<DesiredMember, Set<String>>();
        boolean dns = directory.type() == Directory.Type.LDAP
                && directory.ldap().base() == null
                && directory.ldap().holdsDns();
        directory.groups().forEach((group, theirs) -> {
            for (String name : wanted.getOrDefault(group, Set.of())) {
                Person person = people.get(name);
                if (person != null) {
                    String account = (dns
                                    ? directory
                                            .accounts()
                                            .of(person, Ldap::escape)
                                            .map(Ldap::normal)
                                    : directory.accounts().of(person))
                            .orElse("");
                    theirs.forEach(their -> desiredMembers
                            .computeIfAbsent(
                                    new DesiredMember(spelled(directory, their), name, account),
                                    unused -> new TreeSet<>())
                            .add(group));
                }
            }
        });
        return desiredMembers;
    }

    static String spelled(Directory directory, String group) {
        return directory.type() == Directory.Type.LDAP ? Ldap.normal(group) : group;
    }
}
