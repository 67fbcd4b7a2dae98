package dev.glasskey.approval;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Role;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The set of people who may approve a request, in a form that can be sent to another node.
 *
 * @param drill whether the drill's approver may
 * @param except someone who may not, under any of their names
 */
public record Electorate(
        @JsonProperty("groups") Set<String> groups,
        @JsonProperty("roles") Set<Role> roles,
        @JsonProperty("drill") boolean drill,
        @JsonProperty("except") @Nullable String except) {
    boolean includes(Caller voter, Evaluator evaluator) {
        Standing standing = evaluator.standing(voter);
        return (standing.isIn(groups)
                        || roles.stream().anyMatch(standing::has)
                        || (drill && standing.isDrill(Drill.APPROVER)))
                && (except == null || !evaluator.sameHuman(voter, new Caller(except, "", voter.address())));
    }
}
