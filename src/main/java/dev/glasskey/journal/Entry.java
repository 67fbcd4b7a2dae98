package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One line of the journal. Its last field is the SHA-256 of all the line's bytes before that field. */
public final class Entry {
    static final DateTimeFormatter TIME =
            new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);
    private static final int SUFFIX_LENGTH = suffix(Link.ORIGIN.hash()).length;

    private final byte[] line;
    private final JsonNode json;

    private Entry(byte[] line, JsonNode json) {
        this.line = line;
        this.json = json;
    }

    /** Appends the record that follows {@code previous}, and returns its place. */
    static Link write(ByteArrayOutputStream out, Link previous, Map<String, Object> fields) {
        var all = new LinkedHashMap<String, Object>();
        all.put("seq", previous.seq() + 1);
        all.putAll(fields);
        all.put("prev", previous.hash());
        byte[] object = Json.write(all).getBytes(UTF_8);
        String hash = new Sha256().add(object, 0, object.length - 1).hex();
        out.write(object, 0, object.length - 1);
        out.writeBytes(suffix(hash));
        out.write('\n');
        return new Link(previous.seq() + 1, hash);
    }

    /** A record as it will be, but for its place in the chain. */
    static Entry unwritten(Map<String, Object> fields) {
        var line = new ByteArrayOutputStream();
        write(line, Link.ORIGIN, fields);
        return parse(line.toByteArray()).orElseThrow();
    }

    /** Empty if the line is not a record at all. */
    public static Optional<Entry> parse(byte[] line) {
        try {
            JsonNode json = Json.read(line, JsonNode.class);
            return json.path("seq").isIntegralNumber() ? Optional.of(new Entry(line, json)) : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private static byte[] suffix(String hash) {
        return (",\"hash\":\"" + hash + "\"}").getBytes(UTF_8);
    }

    boolean matchesItsHash() {
        int body = line.length - SUFFIX_LENGTH;
        return body > 0
                && Arrays.equals(
                        line,
                        body,
                        line.length,
                        suffix(new Sha256().add(line, 0, body).hex()),
                        0,
                        SUFFIX_LENGTH);
    }

    public Link link() {
        return new Link(json.path("seq").asLong(), text(Field.HASH));
    }

    public boolean is(Kind kind) {
        return text(Field.KIND).equals(kind.toString());
    }

    public boolean has(Field<?> field) {
        return json.has(field.name());
    }

    /** Empty if the field is absent. */
    public String text(Field<?> field) {
        return text(field.name());
    }

    public @Nullable String optional(Field<?> field) {
        return optional(field.name());
    }

    /** The items of a list, or a single value, or nothing. */
    public Stream<String> texts(Field<?> field) {
        return texts(field.name());
    }

    /** The start of the epoch if the field is absent. */
    public Instant moment(Field<Instant> field) {
        return moment(field.name());
    }

    /** 0 if the field is absent. */
    public long number(Field<Number> field) {
        return json.path(field.name()).asLong();
    }

    public boolean isTrue(Field<Boolean> field) {
        return json.path(field.name()).asBoolean();
    }

    /** The number of a list's items. */
    public int count(Field<? extends Collection<?>> field) {
        return json.path(field.name()).size();
    }

    /** Refuses if the field is not of this shape. */
    public <T> T field(Field<?> field, Class<T> type) {
        return field(field.name(), type);
    }

    /** By name, as are the other readers that take a string: for programs that read fields of their own. */
    public String text(String field) {
        return json.path(field).asText();
    }

    /** Refuses if the field is not of this shape. */
    public <T> T field(String name, Class<T> type) {
        try {
            return Json.read(json.path(name).toString().getBytes(UTF_8), type);
        } catch (IOException e) {
            throw new Refusal(
                    Code.BAD_DATA, "Record " + link().seq() + " of the journal has no valid '" + name + "'.", "");
        }
    }

    public @Nullable String optional(String field) {
        return json.has(field) ? text(field) : null;
    }

    /** The items of a list, or a single value, or nothing. */
    public Stream<String> texts(String field) {
        JsonNode value = json.path(field);
        return (value.isArray() ? value.valueStream() : Stream.of(value))
                .map(JsonNode::asText)
                .filter(text -> !text.isEmpty());
    }

    public Instant time() {
        return moment(Field.TIME);
    }

    /** The start of the epoch if the field is not a time. */
    public Instant moment(String field) {
        try {
            return Instant.parse(text(field));
        } catch (DateTimeException e) {
            return Instant.EPOCH;
        }
    }

    public String line() {
        return new String(line, UTF_8);
    }

    public JsonNode json() {
        return json;
    }
}
