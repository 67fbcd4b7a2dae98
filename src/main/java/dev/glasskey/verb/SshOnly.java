package dev.glasskey.verb;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks an option that says how to answer on a terminal, and so is no parameter of the REST API or the web console. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
@interface SshOnly {}
