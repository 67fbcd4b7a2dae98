package dev.glasskey.verb;

import picocli.CommandLine.Option;

/** A verb that ends a review or a referral with what its caller found. */
public abstract class ConcludingVerb<T> extends Verb<T> {
    @Option(
            names = "--note",
            paramLabel = "TEXT",
            required = true,
            order = 1,
            parameterConsumer = ReasonWords.class,
            description = "What you found.")
    public String note;
}
