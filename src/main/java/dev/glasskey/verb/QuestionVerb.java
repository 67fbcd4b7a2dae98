package dev.glasskey.verb;

import dev.glasskey.site.Role;
import java.util.Set;
import picocli.CommandLine.Mixin;

/** An auditor's question about who can reach what. */
public abstract class QuestionVerb<T> extends Verb<T> {
    @Mixin
    public QuestionOptions options = new QuestionOptions();

    @Override
    final Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }
}
