package dev.glasskey.verb;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a field of a verb that is set, before the verb runs, to the node's part of that type. With a {@code Supplier} of
 * it, a standby makes the part only if the verb comes to use it.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
@interface Given {}
