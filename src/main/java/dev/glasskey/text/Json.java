package dev.glasskey.text;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The one JSON dialect: snake_case, ISO 8601 times, no nulls, and hidden characters escaped. */
public final class Json {
    private static final JsonMapper MAPPER = JsonMapper.builder(new JsonFactoryBuilder()
                    .characterEscapes(new HiddenEscapes())
                    .build())
            .addModule(new JavaTimeModule())
            .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
            .defaultPropertyInclusion(
                    JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.NON_NULL))
            .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS, SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
            .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
            .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING)
            .enable(DeserializationFeature.READ_ENUMS_USING_TO_STRING, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    private Json() {}

    public static String write(Object value) {
        try {
            return MAPPER.writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e);
        }
    }

    public static <T> T read(byte[] json, Class<T> type) throws IOException {
        T value = MAPPER.readValue(json, type);
        if (value == null) {
            throw new IOException("it is null");
        }
        return value;
    }

    /** The value as the maps, lists and scalars that it is written as. */
    public static Object plain(Object value) {
        return MAPPER.convertValue(value, Object.class);
    }

    /** Why {@link #read} failed, in a clause for whoever wrote the JSON. The library's own words name Java classes. */
    public static String faultOf(IOException failure) {
        if (failure instanceof UnrecognizedPropertyException unknown) {
            return "it has an unknown field " + Visible.quoted(unknown.getPropertyName());
        } else if (failure instanceof MismatchedInputException wrong) {
            return wrong.getPath().isEmpty()
                    ? "it must be one JSON object"
                    : "the field "
                            + Visible.quoted(
                                    String.valueOf(wrong.getPath().get(0).getFieldName())) + " has the wrong type";
        }
        return failure instanceof JsonProcessingException json
                ? json.getOriginalMessage()
                        .replaceFirst("(?s)(?: *\\((?:start marker|for |not recognized|\\d+, from)|: enable `).*", "")
                : Refusal.causeOf(failure);
    }

    /** Keeps JSON safe to print, where plain JSON would let C1 controls and bidirectional marks through. */
    private static final class HiddenEscapes extends CharacterEscapes {
        private static final long serialVersionUID = 1;
        private final int[] ascii = standardAsciiEscapesForJSON();

        HiddenEscapes() {
            ascii[0x7f] = ESCAPE_STANDARD;
        }

        @Override
        public int[] getEscapeCodesForAscii() {
            return ascii;
        }

        @Override
        public @Nullable SerializableString getEscapeSequence(int unit) {
            return Visible.isHidden(unit) ? new SerializedString(String.format("\\u%04x", unit)) : null;
        }
    }
}
