package dev.glasskey.api;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import dev.glasskey.verb.Desk;
import dev.glasskey.verb.Verb;
import dev.glasskey.verb.VerbParameters;
import io.vertx.core.http.HttpServerRequest;
import jakarta.inject.Inject;
import jakarta.ws.rs.core.Context;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the resources share: each runs a verb for the bearer of the request's token. */
abstract class VerbResource {
    @Inject
    Desk desk;

    @Context
    HttpServerRequest http;

    /** The path's values are the verb's parameters, all of them. */
    final <T> T run(Verb<T> verb, String... path) {
        return run(verb, path, parameters -> {
            if (!parameters.rest().isEmpty()) {
                throw new IllegalStateException(
                        "the route must read " + parameters.rest() + " from its body or its query");
            }
        });
    }

    /** With its other parameters from a JSON object. */
    final <T> T runWithBody(Verb<T> verb, byte @Nullable [] body, String... path) {
        return run(verb, path, parameters -> parameters.read(new JsonBody(body, parameters.rest())::get));
    }

    /** With its other parameters from the query. */
    final <T> T runWithQuery(Verb<T> verb, String... path) {
        return run(verb, path, parameters -> readQuery(parameters));
    }

    /** For filters: one that is misspelt would otherwise give more than was asked for, without a word. */
    final <T> T runWithStrictQuery(Verb<T> verb) {
        return run(verb, new String[0], parameters -> {
            List<String> known = parameters.rest().stream()
                    .map(VerbParameters.Parameter::name)
                    .toList();
            for (String name : http.params().names()) {
                if (!known.contains(name)) {
                    throw new Refusal(
                            Code.USAGE,
                            "The query has an unknown parameter " + Visible.quoted(name) + ".",
                            Spelling.suggest(name, known, "It takes: " + known + "."));
                }
            }
            readQuery(parameters);
        });
    }

    /** A list may be given with commas, or by repeating its name. */
    private void readQuery(VerbParameters parameters) {
        Set<String> lists = parameters.rest().stream()
                .filter(parameter -> parameter.type() == List.class)
                .map(VerbParameters.Parameter::name)
                .collect(Collectors.toSet());
        parameters.read(name -> lists.contains(name) && http.params().contains(name)
                ? String.join(",", http.params().getAll(name))
                : http.getParam(name));
    }

    /** The parameters are read only after the token is checked, so that a stranger learns nothing from a parser's errors. */
    private <T> T run(Verb<T> verb, String[] path, Consumer<VerbParameters> readRest) {
        Caller caller = caller();
        verb.admit(desk, caller);
        readRest.accept(new VerbParameters(verb).fromPath(path));
        return verb.call(desk, caller);
    }

    final Caller caller() {
        return Callers.of(http, desk);
    }
}
