package dev.glasskey.verb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.rig.Call;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;

/** A verb's line, run in the test's own process as the broker would run it. */
public final class VerbCall {
    private Object result;
    private String text;
    private Refusal refusal;

    public VerbCall(Components node, Caller caller, String line) {
        try {
            run(new Verbs(node).parse(Verbs.split(line), caller), node, caller);
        } catch (Refusal refused) {
            refusal = refused;
        }
    }

    private <T> void run(Verb<T> verb, Components node, Caller caller) {
        T value = verb.call(node, caller);
        result = value;
        text = verb.text(value, node.get(Snapshots.class).now());
    }

    /** What a call that must succeed prints. */
    public String ok() {
        if (refusal != null) {
            throw new AssertionError(refusal.line(), refusal);
        }
        return text;
    }

    /** The same with {@code --json}. */
    public JsonNode json() {
        ok();
        return Call.unchecked(() -> Json.read(Json.write(result).getBytes(UTF_8), JsonNode.class));
    }

    public String id() {
        return json().get("id").asText();
    }

    public String state() {
        return json().get("state").asText();
    }

    /** "ok", or the code of the refusal. */
    public String outcome() {
        return refusal == null ? "ok" : refusal.code().toString();
    }

    /** The line of a call that must be refused with this code. */
    public String refused(String code) {
        assertThat(outcome()).as(refusal == null ? text : refusal.line()).isEqualTo(code);
        return refusal.line();
    }
}
