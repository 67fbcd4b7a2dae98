package dev.glasskey.site;

import java.util.List;

/** The validation of a site that needs the evaluator, which this package cannot call.  */
public interface Vetting {
    /**
     * The people who stand in the way of breakglass, the rules that give more than the risk matrix allows, and the policy
     * tests that fail.
     */
    List<Problem> faults(Site site);

    /** Only the policy tests in which someone gets more than is expected. */
    List<Problem> widenings(Site site);
}
