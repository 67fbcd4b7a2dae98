package dev.glasskey.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import dev.glasskey.verb.VerbParameters;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JSON object of a request, whose fields are all strings. */
final class JsonBody {
    static final int LARGEST = 64 * Sizes.KIB;

    private final JsonNode fields;

    /** An empty body is an empty object. */
    JsonBody(byte @Nullable [] bytes, List<VerbParameters.Parameter> known) {
        try {
            fields = bytes == null || bytes.length == 0
                    ? JsonNodeFactory.instance.objectNode()
                    : Json.read(bytes, JsonNode.class);
        } catch (IOException e) {
            throw new Refusal(Code.USAGE, "The body is not valid JSON: " + Json.faultOf(e) + ".", "");
        }
        if (!fields.isObject()) {
            throw new Refusal(Code.USAGE, "The body must be a JSON object.", "");
        }
        List<String> names = known.stream().map(VerbParameters.Parameter::name).toList();
        fields.properties().forEach(field -> {
            if (!names.contains(field.getKey())) {
                throw new Refusal(
                        Code.USAGE,
                        "The body has an unknown field " + Visible.quoted(field.getKey()) + ".",
                        Spelling.suggest(field.getKey(), names, "It takes: " + names + "."));
            }
            if (!field.getValue().isTextual() && !field.getValue().isNull()) {
                throw new Refusal(Code.USAGE, "The field '" + field.getKey() + "' must be a string.", "");
            }
        });
        for (VerbParameters.Parameter parameter : known) {
            if (parameter.required() && get(parameter.name()) == null) {
                throw new Refusal(Code.USAGE, "The body lacks the field '" + parameter.name() + "'.", "");
            }
        }
    }

    static Refusal tooLarge() {
        return new Refusal(Code.TOO_LARGE, "A request's body may have " + Sizes.format(LARGEST) + " at most.", "");
    }

    @Nullable
    String get(String name) {
        return fields.path(name).textValue();
    }
}
