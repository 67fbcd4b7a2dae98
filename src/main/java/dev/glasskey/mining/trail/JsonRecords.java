package dev.glasskey.mining.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Finds the records in a stream of JSON values, whatever they are wrapped in. It builds no tree. */
final class JsonRecords {
    private static final JsonFactory FACTORY =
            JsonFactory.builder().disable(StreamReadFeature.AUTO_CLOSE_SOURCE).build();
    private static final int DEEPEST_WRAPPING = 4;
    private static final int HANDED_BACK = 16 * Sizes.KIB;

    private final JsonParser json;
    private final RecordSink sink;
    private final boolean allResources;
    private final LongSupplier line;
    private final int depth;

    private JsonRecords(JsonParser json, RecordSink sink, boolean allResources, LongSupplier line, int depth) {
        this.json = json;
        this.sink = sink;
        this.allResources = allResources;
        this.line = line;
        this.depth = depth;
    }

    /** After a fault it goes on from the next line that opens an object, which saves the rest of JSON Lines. */
    static void read(InputStream stream, RecordSink sink, boolean allResources) throws IOException {
        var in = new PushbackInputStream(stream, HANDED_BACK);
        do {
            try (JsonParser json = FACTORY.createParser(in)) {
                try {
                    new JsonRecords(
                                    json,
                                    sink,
                                    allResources,
                                    () -> json.currentLocation().getLineNr(),
                                    0)
                            .values();
                    return;
                } catch (JsonProcessingException e) {
                    sink.damage("line " + json.currentLocation().getLineNr() + ": " + fault(e));
                    var unread = new ByteArrayOutputStream();
                    json.releaseBuffered(unread);
                    in.unread(unread.toByteArray());
                }
            }
        } while (findObject(in));
    }

    private static String fault(JsonProcessingException e) {
        String message = e.getOriginalMessage();
        return message.contains("end-of-input")
                ? "the JSON is cut short"
                : "not valid JSON: " + message.split(" \\(for |: was expecting|\n", -1)[0];
    }

    private static boolean findObject(PushbackInputStream in) throws IOException {
        int before = '\n';
        for (int next = in.read(); next >= 0; next = in.read()) {
            if (before == '\n' && next == '{') {
                in.unread(next);
                return true;
            }
            before = next;
        }
        return false;
    }

    private void values() throws IOException {
        while (json.nextToken() != null) {
            value();
        }
    }

    private void value() throws IOException {
        switch (json.currentToken()) {
            case START_OBJECT -> object();
            case START_ARRAY -> {
                while (json.nextToken() != JsonToken.END_ARRAY) {
                    value();
                }
            }
            case VALUE_STRING -> quoted(json.getText());
            default -> sink.skip(Skip.NOT_A_RECORD);
        }
    }

    /** {@code lookup-events} and CloudWatch Logs hold each record as a string, and Lambda's envelope as gzip in Base64. */
    private void quoted(String text) throws IOException {
        boolean packed = text.startsWith("H4sI");
        if (depth >= DEEPEST_WRAPPING || !(packed || text.stripLeading().startsWith("{"))) {
            sink.skip(Skip.NOT_A_RECORD);
            return;
        }
        try (InputStream bytes = packed
                        ? Decoding.open(Base64.getMimeDecoder().wrap(new ByteArrayInputStream(text.getBytes(UTF_8))))
                        : null;
                JsonParser inner = bytes == null ? FACTORY.createParser(text) : FACTORY.createParser(bytes)) {
            new JsonRecords(inner, sink, allResources, line, depth + 1).values();
        } catch (IOException e) {
            sink.damage("line " + line.getAsLong() + ", in a wrapped record: "
                    + (e instanceof JsonProcessingException bad ? fault(bad) : Refusal.causeOf(e)));
        }
    }

    private void object() throws IOException {
        var record = new RawRecord();
        boolean wrapper = false;
        Skip other = Skip.NOT_A_RECORD;
        for (String field = json.nextFieldName(); field != null; field = json.nextFieldName()) {
            json.nextToken();
            switch (field) {
                case "eventID" -> record.id = text();
                case "eventTime" -> record.time = text();
                case "eventSource" -> record.source = text();
                case "eventName" -> record.name = text();
                case "eventType" -> record.type = text();
                case "awsRegion" -> record.region = text();
                case "errorCode", "errorMessage" -> record.failed |= !text().isEmpty();
                case "userIdentity" -> identity(record);
                case "requestParameters" -> parameters(record);
                case "resources" -> resources(record);
                case TrailReader.SYNTHETIC -> record.synthetic = text().equals("true");
                case "Records",
                        "Events",
                        "CloudTrailEvent",
                        "detail",
                        "logEvents",
                        "events",
                        "message",
                        "awslogs",
                        "data" -> {
                    wrapper = true;
                    value();
                }
                case "digestStartTime", "insightDetails" -> {
                    other = field.equals("insightDetails") ? Skip.INSIGHT : Skip.DIGEST;
                    json.skipChildren();
                }
                default -> json.skipChildren();
            }
        }
        if (other == Skip.NOT_A_RECORD && !(record.name.isEmpty() && record.source.isEmpty())) {
            sink.record(record, line);
        } else if (!wrapper) {
            sink.skip(other);
        }
    }

    private void identity(RawRecord record) throws IOException {
        for (String field = firstField(); field != null; field = nextField()) {
            switch (field) {
                case "type" -> record.identity = text();
                case "arn" -> record.arn = text();
                case "accountId" -> record.account = text();
                case "userName" -> record.user = text();
                case "sessionContext" -> session(record);
                default -> json.skipChildren();
            }
        }
    }

    private void session(RawRecord record) throws IOException {
        for (String field = firstField(); field != null; field = nextField()) {
            if (field.equals("sessionIssuer")) {
                record.issuer = member("arn");
            } else {
                json.skipChildren();
            }
        }
    }

    private boolean wantsResources(RawRecord record) {
        return allResources || record.name.isEmpty() || record.name.equals("AssumeRole");
    }

    private void parameters(RawRecord record) throws IOException {
        if (!wantsResources(record) && !record.name.contains("Object")) {
            json.skipChildren();
            return;
        }
        record.parameters = new HashMap<>();
        for (String field = firstField(); field != null; field = nextField()) {
            if (Arns.PARAMETERS.contains(field)) {
                record.parameters.put(field, text());
            } else {
                json.skipChildren();
            }
        }
    }

    private void resources(RawRecord record) throws IOException {
        if (!wantsResources(record) || !json.isExpectedStartArrayToken()) {
            json.skipChildren();
            return;
        }
        record.resources = new ArrayList<>();
        while (json.nextToken() != JsonToken.END_ARRAY) {
            record.resources.add(member("ARN"));
        }
    }

    private String member(String name) throws IOException {
        String found = "";
        for (String field = firstField(); field != null; field = nextField()) {
            if (field.equals(name)) {
                found = text();
            } else {
                json.skipChildren();
            }
        }
        return found;
    }

    /** Moves to the value of the first field. What is not an object has none. */
    private @Nullable String firstField() throws IOException {
        if (json.isExpectedStartObjectToken()) {
            return nextField();
        }
        json.skipChildren();
        return null;
    }

    private @Nullable String nextField() throws IOException {
        String field = json.nextFieldName();
        if (field != null) {
            json.nextToken();
        }
        return field;
    }

    private String text() throws IOException {
        String text = json.getValueAsString("");
        json.skipChildren();
        return text;
    }
}
