package dev.glasskey.text;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A refusal as the body of an RFC 9457 problem. */
public final class ProblemDetails {
    public static final String TYPE = "application/problem+json";

    private ProblemDetails() {}

    /** The caller may add members of its own. */
    public static Map<String, @Nullable Object> of(Refusal refusal, int status) {
        var problem = new LinkedHashMap<String, @Nullable Object>();
        problem.put("type", "urn:glasskey:problem:" + refusal.code());
        problem.put("title", refusal.code().toString().replace('_', ' '));
        problem.put("status", status);
        problem.put("detail", refusal.why());
        problem.put("code", refusal.code());
        problem.put("next", refusal.next().isEmpty() ? null : refusal.next());
        problem.put("token", refusal.token());
        return problem;
    }
}
