package dev.glasskey.api;

import dev.glasskey.verb.Verb;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Names the verb whose parameters a route takes in its body or its query, for {@link Description} to put into OpenAPI. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@interface Runs {
    Class<? extends Verb<?>> value();

    /** What OpenAPI calls the body's schema. By default {@code LockVerb} gives {@code LockRequest}. */
    String schema() default "";
}
