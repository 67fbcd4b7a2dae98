package dev.glasskey.connector.directory;

import com.unboundid.ldap.sdk.Attribute;
import com.unboundid.ldap.sdk.DN;
import com.unboundid.ldap.sdk.Filter;
import com.unboundid.ldap.sdk.LDAPConnection;
import com.unboundid.ldap.sdk.LDAPConnectionOptions;
import com.unboundid.ldap.sdk.LDAPException;
import com.unboundid.ldap.sdk.Modification;
import com.unboundid.ldap.sdk.ModificationType;
import com.unboundid.ldap.sdk.ResultCode;
import com.unboundid.ldap.sdk.SearchRequest;
import com.unboundid.ldap.sdk.SearchResultEntry;
import com.unboundid.ldap.sdk.SearchScope;
import com.unboundid.ldap.sdk.extensions.StartTLSExtendedRequest;
import com.unboundid.util.ssl.HostNameSSLSocketVerifier;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Trust;
import dev.glasskey.site.Directory;
import dev.glasskey.site.Endpoint;
import dev.glasskey.text.Refusal;
import java.net.URI;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Groups in an LDAP directory. Each change adds or deletes one value, so other writers are never overwritten. */
final class Ldap implements DirectoryClient {
    private static final String UUID_ATTRIBUTE = "entryUUID";
    private static final String GUID_ATTRIBUTE = "objectGUID";
    private static final int MOST_RANGES = 1000;

    private final Directory directory;
    private final LDAPConnection connection;

    private Ldap(Directory directory, LDAPConnection connection) {
        this.directory = directory;
        this.connection = connection;
    }

    static Ldap connect(Directory directory) throws Failure {
        Endpoint endpoint = directory.endpoint();
        URI address = endpoint.address(System::getenv);
        String user = endpoint.login(System::getenv).orElse("");
        String password = endpoint.key(System::getenv).orElse("");
        boolean ldaps = address.getScheme().equals("ldaps");
        var options = new LDAPConnectionOptions();
        options.setConnectTimeoutMillis((int) TIMEOUT.toMillis());
        options.setResponseTimeoutMillis(TIMEOUT.toMillis());
        options.setFollowReferrals(false);
        options.setSSLSocketVerifier(new HostNameSSLSocketVerifier(true));
        var connection = new LDAPConnection(ldaps ? Trust.of(endpoint).getSocketFactory() : null, options);
        try {
            connection.connect(
                    address.getHost().replaceAll("[\\[\\]]", ""),
                    address.getPort() > 0 ? address.getPort() : ldaps ? 636 : 389);
            if (endpoint.startTls()) {
                var result = connection.processExtendedOperation(new StartTLSExtendedRequest(Trust.of(endpoint)));
                if (!result.getResultCode().equals(ResultCode.SUCCESS)) {
                    throw new LDAPException(result);
                }
            }
            connection.bind(user, password);
            return new Ldap(directory, connection);
        } catch (LDAPException | Failure e) {
            connection.close();
            throw new Failure(Failure.Mode.UNREACHABLE, "no login was possible: " + Refusal.causeOf(e));
        }
    }

    /** One spelling for all that mean the same entry. */
    static String normal(String dn) {
        try {
            return DN.normalize(dn);
        } catch (LDAPException e) {
            return dn;
        }
    }

    /** Text as the value of one part of a DN. */
    static String escape(String text) {
        return new com.unboundid.ldap.sdk.RDN("x", text)
                .toMinimallyEncodedString()
                .substring(2);
    }

    @Override
    public Member member(String account) throws Failure {
        String base = directory.ldap().base();
        if (base == null) {
            return new Member(spelled(directory.ldap().attribute(), account), "");
        }
        var request = new SearchRequest(
                base,
                SearchScope.SUB,
                Filter.createEqualityFilter(directory.findBy(), account),
                "uid",
                UUID_ATTRIBUTE,
                GUID_ATTRIBUTE);
        request.setSizeLimit(10);
        try {
            List<SearchResultEntry> found = connection.search(request).getSearchEntries();
            if (found.size() != 1) {
                throw Failure.refused(
                        "it has " + found.size() + " entries whose " + directory.findBy() + " is " + account);
            }
            SearchResultEntry entry = found.get(0);
            String value = directory.ldap().holdsDns() ? entry.getDN() : entry.getAttributeValue("uid");
            if (value == null) {
                throw Failure.refused(entry.getDN() + " has no uid");
            }
            return new Member(spelled(directory.ldap().attribute(), value), identity(entry));
        } catch (LDAPException e) {
            throw failure(e);
        }
    }

    /** With the attribute, so that a member is removed from where it was put even after the site has named another. */
    @Override
    public String key(String dn) {
        return directory.ldap().attribute() + " " + dn;
    }

    @Override
    public Optional<Listing> read(String key) throws Failure {
        String attribute = key.substring(0, key.indexOf(' '));
        String dn = key.substring(attribute.length() + 1);
        try {
            SearchResultEntry entry = connection.getEntry(dn, attribute, UUID_ATTRIBUTE, GUID_ATTRIBUTE);
            return entry == null
                    ? Optional.empty()
                    : Optional.of(new LdapGroup(dn, attribute, identity(entry), members(entry, attribute)));
        } catch (LDAPException e) {
            throw failure(e);
        }
    }

    /** Active Directory gives a long list in pieces, named like {@code member;range=0-1499}. */
    private Set<String> members(SearchResultEntry first, String attribute) throws LDAPException {
        var members = new TreeSet<String>();
        SearchResultEntry entry = first;
        for (int piece = 0; entry != null && piece < MOST_RANGES; piece++) {
            String rest = null;
            for (Attribute values : entry.getAttributesWithOptions(attribute, null)) {
                Stream.of(values.getValues())
                        .map(value -> spelled(attribute, value))
                        .forEach(members::add);
                Matcher range = Pattern.compile("(?i);range=\\d+-(\\d{1,9})$").matcher(values.getName());
                if (range.find()) {
                    rest = attribute + ";range=" + (Integer.parseInt(range.group(1)) + 1) + "-*";
                }
            }
            entry = rest == null ? null : connection.getEntry(first.getDN(), rest);
        }
        members.remove(spelled(attribute, directory.ldap().placeholder()));
        return members;
    }

    private static String spelled(String attribute, String member) {
        return attribute.equals("memberUid") ? member : normal(member);
    }

    private static String identity(SearchResultEntry entry) {
        byte[] guid = entry.getAttributeValueBytes(GUID_ATTRIBUTE);
        return guid == null
                ? Objects.requireNonNullElse(entry.getAttributeValue(UUID_ATTRIBUTE), "")
                : HexFormat.of().formatHex(guid);
    }

    private static Failure failure(LDAPException e) {
        String words = e.getDiagnosticMessage() == null ? "" : " (" + e.getDiagnosticMessage() + ")";
        return e.getResultCode().isClientSideResultCode()
                ? new Failure(
                        Failure.Mode.BROKEN,
                        "the connection failed: " + e.getResultCode().getName())
                : Failure.refused("it answered '" + e.getResultCode().getName() + "'" + words);
    }

    @Override
    public void close() {
        connection.close();
    }

    private final class LdapGroup implements Listing {
        private final String dn;
        private final String attribute;
        private final String identity;
        private final Set<String> members;

        LdapGroup(String dn, String attribute, String identity, Set<String> members) {
            this.attribute = attribute;
            this.dn = dn;
            this.identity = identity;
            this.members = members;
        }

        @Override
        public String key() {
            return attribute + " " + dn;
        }

        @Override
        public String identity() {
            return identity;
        }

        @Override
        public Set<String> members() {
            return members;
        }

        /** The server is asked too: a list that our account may not read looks just like an empty one. */
        @Override
        public boolean has(String member) throws Failure {
            try {
                return members.contains(member)
                        || connection.compare(dn, attribute, member).compareMatched();
            } catch (LDAPException e) {
                if (e.getResultCode().equals(ResultCode.NO_SUCH_ATTRIBUTE)) {
                    return false;
                }
                throw failure(e);
            }
        }

        @Override
        public boolean add(String member) throws Failure {
            return modify(
                    Set.of(ResultCode.ATTRIBUTE_OR_VALUE_EXISTS, ResultCode.ENTRY_ALREADY_EXISTS),
                    change(ModificationType.ADD, member));
        }

        @Override
        public void remove(String member) throws Failure {
            Modification delete = change(ModificationType.DELETE, member);
            if (has(member) && !modify(Set.of(ResultCode.OBJECT_CLASS_VIOLATION), delete)) {
                // A groupOfNames must keep one member.
                modify(Set.of(), change(ModificationType.ADD, directory.ldap().placeholder()), delete);
            }
        }

        private Modification change(ModificationType type, String value) {
            return new Modification(type, attribute, value);
        }

        /** Says false if the server refuses with one of the expected codes. */
        private boolean modify(Set<ResultCode> expected, Modification... changes) throws Failure {
            try {
                connection.modify(dn, changes);
                return true;
            } catch (LDAPException e) {
                if (expected.contains(e.getResultCode())) {
                    return false;
                }
                throw failure(e);
            }
        }
    }
}
