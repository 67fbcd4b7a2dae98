package dev.glasskey.journal;

import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A field of the journal's records, whose value is a {@code T}. Released secrets are masked in it, unless it is declared
 * {@code unmasked}: those are made up by the node, and records are found by them. {@code docs/record.md} says what each
 * holds, and a test holds it against this list.
 */
@SuppressWarnings("UnusedTypeParameter") // Event.with and the readers in Entry use it
public final class Field<T> {
    private static final Map<String, Field<?>> BY_NAME = new LinkedHashMap<>();

    // Every record.
    public static final Field<Number> SEQ = masked("seq", Type.NUMBER);
    public static final Field<Instant> TIME = masked("time", Type.TIME);
    public static final Field<Enum<?>> KIND = masked("kind", Type.WORD);
    public static final Field<String> PREV = unmasked("prev", Type.TEXT);
    public static final Field<String> HASH = unmasked("hash", Type.TEXT);

    // Who.
    public static final Field<String> PERSON = unmasked("person", Type.TEXT);
    public static final Field<String> KEY = unmasked("key", Type.TEXT);
    public static final Field<String> ADDRESS = unmasked("address", Type.TEXT);
    public static final Field<String> ISSUER = unmasked("issuer", Type.TEXT);
    public static final Field<Id> BEARER = masked("bearer", Type.ID);
    public static final Field<String> USER = masked("user", Type.TEXT);
    public static final Field<String> CERTIFICATE = masked("certificate", Type.TEXT);
    public static final Field<String> DEVICE = masked("device", Type.TEXT);
    public static final Field<String> TIER = masked("tier", Type.TEXT);
    public static final Field<String> OWNER = unmasked("owner", Type.TEXT);

    // What and where.
    public static final Field<String> TARGET = masked("target", Type.TEXT);
    public static final Field<String> LOGIN = masked("login", Type.TEXT);
    public static final Field<String> USE = unmasked("use", Type.TEXT);
    public static final Field<Number> PORT = masked("port", Type.NUMBER);
    public static final Field<String> COMMAND = masked("command", Type.TEXT);
    public static final Field<String> TYPED = masked("typed", Type.TEXT);
    public static final Field<String> DIRECTORY = masked("directory", Type.TEXT);
    public static final Field<byte[]> COMMAND_BASE64 = masked("command_base64", Type.BYTES);
    public static final Field<Collection<String>> ACTIONS = masked("actions", Type.LIST);
    public static final Field<Collection<String>> ENVIRONMENT = masked("environment", Type.LIST);
    public static final Field<Boolean> TERMINAL = masked("terminal", Type.FLAG);
    public static final Field<Boolean> INTERACTIVE = masked("interactive", Type.FLAG);
    public static final Field<Number> INPUT_SIZE = masked("input_size", Type.NUMBER);
    public static final Field<String> INPUT_SHA256 = unmasked("input_sha256", Type.TEXT);
    public static final Field<String> OPERATION = masked("operation", Type.TEXT);
    public static final Field<String> PATH = masked("path", Type.TEXT);
    public static final Field<String> DETAIL = masked("detail", Type.TEXT);
    public static final Field<String> DIRECTION = masked("direction", Type.TEXT);
    public static final Field<Number> SIZE = masked("size", Type.NUMBER);
    public static final Field<Number> ALSO_READ = masked("also_read", Type.NUMBER);
    public static final Field<String> SHA256 = unmasked("sha256", Type.TEXT);
    public static final Field<String> VERB = masked("verb", Type.TEXT);
    public static final Field<Id> SESSION = masked("session", Type.ID);
    public static final Field<Id> CONNECTION = masked("connection", Type.ID);

    // Why it was allowed.
    public static final Field<String> RULE = masked("rule", Type.TEXT);
    public static final Field<String> MODE = unmasked("mode", Type.TEXT);
    public static final Field<String> SHADOW_RULE = masked("shadow_rule", Type.TEXT);
    public static final Field<String> SHADOW_MODE = masked("shadow_mode", Type.TEXT);
    public static final Field<Id> GRANT = masked("grant", Type.ID);
    public static final Field<Id> BREAKGLASS = masked("breakglass", Type.ID);
    public static final Field<Collection<String>> GRANT_APPROVERS = unmasked("grant_approvers", Type.LIST);
    public static final Field<String> REASON = masked("reason", Type.TEXT);
    public static final Field<String> RESPONDER = unmasked("responder", Type.TEXT);
    public static final Field<String> ROOM = unmasked("room", Type.TEXT);
    public static final Field<String> DRILL = masked("drill", Type.TEXT);
    public static final Field<Instant> EXPIRES = masked("expires", Type.TIME);

    // Requests and votes.
    public static final Field<Id> REQUEST = masked("request", Type.ID);
    public static final Field<String> REQUEST_KIND = unmasked("request_kind", Type.TEXT);
    public static final Field<String> REQUESTER = unmasked("requester", Type.TEXT);
    public static final Field<Collection<String>> APPROVERS = unmasked("approvers", Type.LIST);
    public static final Field<String> GROUP = masked("group", Type.TEXT);
    public static final Field<String> DURATION = masked("duration", Type.TEXT);
    public static final Field<String> TICKET = masked("ticket", Type.TEXT);
    public static final Field<String> UNCHECKED = masked("unchecked", Type.TEXT);
    public static final Field<Instant> START = masked("start", Type.TIME);
    public static final Field<Boolean> SOLO = masked("solo", Type.FLAG);
    public static final Field<Boolean> SAMPLED = masked("sampled", Type.FLAG);
    public static final Field<Boolean> UNCONFIRMED = masked("unconfirmed", Type.FLAG);
    public static final Field<String> NOTE = masked("note", Type.TEXT);
    public static final Field<String> DIGEST = masked("digest", Type.TEXT);
    public static final Field<String> AUTHENTICATOR_DATA = masked("authenticator_data", Type.TEXT);
    public static final Field<String> CLIENT_DATA = masked("client_data", Type.TEXT);
    public static final Field<String> SIGNATURE = masked("signature", Type.TEXT);
    public static final Field<Number> COUNTER = masked("counter", Type.NUMBER);

    // How it ended.
    public static final Field<Enum<?>> CODE = masked("code", Type.WORD);
    public static final Field<String> CAUSE = masked("cause", Type.TEXT);
    public static final Field<Id> DENIAL = masked("denial", Type.ID);
    public static final Field<Object> TRACE = masked("trace", Type.OBJECT);
    public static final Field<Number> STATUS = masked("status", Type.NUMBER);
    public static final Field<String> SIGNAL = masked("signal", Type.TEXT);
    public static final Field<String> OUTCOME = masked("outcome", Type.TEXT);
    public static final Field<Object> STDIN = masked("stdin", Type.OBJECT);
    public static final Field<Object> STDOUT = masked("stdout", Type.OBJECT);
    public static final Field<Object> STDERR = masked("stderr", Type.OBJECT);
    public static final Field<String> RECORDING_SHA256 = unmasked("recording_sha256", Type.TEXT);
    public static final Field<Boolean> RECORDED = masked("recorded", Type.FLAG);
    public static final Field<Boolean> RECORDING_HAS_GAPS = masked("recording_has_gaps", Type.FLAG);

    // Web requests.
    public static final Field<String> METHOD = masked("method", Type.TEXT);
    public static final Field<String> GATEWAY = masked("gateway", Type.TEXT);
    public static final Field<Id> EXCHANGE = masked("exchange", Type.ID);
    public static final Field<Collection<String>> REQUESTS = masked("requests", Type.LIST);
    public static final Field<Boolean> FORWARDED = masked("forwarded", Type.FLAG);
    public static final Field<Number> SENT = masked("sent", Type.NUMBER);
    public static final Field<Number> RECEIVED = masked("received", Type.NUMBER);
    public static final Field<Number> UNLISTED = masked("unlisted", Type.NUMBER);

    // Locks, tokens, devices and secrets.
    public static final Field<Id> LOCK = masked("lock", Type.ID);
    public static final Field<Id> TOKEN_ID = masked("token_id", Type.ID);
    public static final Field<Id> DEVICE_ID = masked("device_id", Type.ID);
    public static final Field<Enum<?>> SUBJECT = masked("subject", Type.WORD);
    public static final Field<String> NAME = masked("name", Type.TEXT);
    public static final Field<Collection<String>> MARKS = unmasked("marks", Type.LIST);
    public static final Field<Instant> UNTIL = masked("until", Type.TIME);
    public static final Field<String> CREDENTIAL = masked("credential", Type.TEXT);
    public static final Field<String> HOST = masked("host", Type.TEXT);
    public static final Field<String> EMAIL = masked("email", Type.TEXT);
    public static final Field<String> SECRET = masked("secret", Type.TEXT);
    public static final Field<String> SEALED_SHA256 = unmasked("sealed_sha256", Type.TEXT);

    // Reviews and drills.
    public static final Field<String> REVIEW = masked("review", Type.TEXT);
    public static final Field<Number> APPROVALS = masked("approvals", Type.NUMBER);
    public static final Field<Instant> DUE = masked("due", Type.TIME);
    public static final Field<Collection<?>> SESSIONS = masked("sessions", Type.LIST);
    public static final Field<String> HOW = masked("how", Type.TEXT);
    public static final Field<String> TRIPWIRE = masked("tripwire", Type.TEXT);
    public static final Field<String> BY = masked("by", Type.TEXT);
    public static final Field<String> WEEK = masked("week", Type.TEXT);
    public static final Field<String> SUMMARY = masked("summary", Type.TEXT);
    public static final Field<String> MARKDOWN = masked("markdown", Type.TEXT);
    public static final Field<String> INSTRUCTIONS = masked("instructions", Type.TEXT);

    // Directories and calendars.
    public static final Field<String> SYSTEM = masked("system", Type.TEXT);
    public static final Field<String> REMOTE_GROUP = masked("remote_group", Type.TEXT);
    public static final Field<String> MEMBER = masked("member", Type.TEXT);
    public static final Field<String> STATE = masked("state", Type.TEXT);
    public static final Field<Collection<String>> GROUPS = masked("groups", Type.LIST);
    public static final Field<Collection<String>> MEMBERS = masked("members", Type.LIST);
    public static final Field<Enum<?>> DRIFT = masked("drift", Type.WORD);
    public static final Field<Collection<?>> SHIFTS = masked("shifts", Type.OBJECTS);

    // The node and its journal.
    public static final Field<Id> RUN = masked("run", Type.ID);
    public static final Field<String> FOLDER = unmasked("folder", Type.TEXT);
    public static final Field<Object> ROOMS = unmasked("rooms", Type.OBJECT);
    public static final Field<Collection<String>> PROBLEMS = masked("problems", Type.LIST);
    public static final Field<String> VERSION = masked("version", Type.TEXT);
    public static final Field<String> REPLACED = masked("replaced", Type.TEXT);
    public static final Field<String> CURRENT = masked("current", Type.TEXT);
    public static final Field<String> NEXT = masked("next", Type.TEXT);
    public static final Field<String> PREVIOUS = masked("previous", Type.TEXT);
    public static final Field<String> JWS = unmasked("jws", Type.TEXT);
    public static final Field<String> JOURNAL = masked("journal", Type.TEXT);
    public static final Field<String> MANIFEST_SHA256 = masked("manifest_sha256", Type.TEXT);
    public static final Field<String> FILE = masked("file", Type.TEXT);
    public static final Field<Instant> MADE = masked("made", Type.TIME);
    public static final Field<Instant> ENDED_BEFORE = masked("ended_before", Type.TIME);
    public static final Field<Instant> SINCE = masked("since", Type.TIME);
    public static final Field<Number> HELD = masked("held", Type.NUMBER);
    public static final Field<Number> LOST = masked("lost", Type.NUMBER);
    public static final Field<Number> DROPPED_BYTES = masked("dropped_bytes", Type.NUMBER);
    public static final Field<Number> COUNT = masked("count", Type.NUMBER);
    public static final Field<Enum<?>> OMITTED_KIND = masked("omitted_kind", Type.WORD);
    public static final Field<Collection<String>> TARGETS = masked("targets", Type.LIST);

    private final String name;
    private final Type type;
    private final boolean masked;

    /** How a value is written. A word is one of a fixed few, and a list holds texts. */
    enum Type {
        TEXT,
        WORD,
        ID,
        TIME,
        NUMBER,
        FLAG,
        BYTES,
        LIST,
        OBJECT,
        OBJECTS;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private Field(String name, Type type, boolean masked) {
        this.name = name;
        this.type = type;
        this.masked = masked;
    }

    private static <T> Field<T> masked(String name, Type type) {
        return register(new Field<>(name, type, true));
    }

    private static <T> Field<T> unmasked(String name, Type type) {
        return register(new Field<>(name, type, false));
    }

    private static <T> Field<T> register(Field<T> field) {
        BY_NAME.put(field.name, field);
        return field;
    }

    static Collection<Field<?>> all() {
        return Collections.unmodifiableCollection(BY_NAME.values());
    }

    /** Refuses a name that no field has. */
    public static Field<?> named(String name) {
        Field<?> field = BY_NAME.get(name);
        if (field == null) {
            throw new IllegalArgumentException("the journal has no field " + name);
        }
        return field;
    }

    /** One that this version does not know is masked. */
    static boolean isMasked(String name) {
        Field<?> field = BY_NAME.get(name);
        return field == null || field.masked;
    }

    /** As it is written in the journal. */
    public String name() {
        return name;
    }

    Type type() {
        return type;
    }

    /** Whether an event has it, as the journal's listeners are given that. */
    public boolean isIn(Map<String, ?> event) {
        return event.containsKey(name);
    }

    public @Nullable Object in(Map<String, ?> event) {
        return event.get(name);
    }

    public @Nullable String textIn(Map<String, ?> event) {
        return Objects.toString(in(event), null);
    }

    @Override
    public String toString() {
        return name;
    }
}
