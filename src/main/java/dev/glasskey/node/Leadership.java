package dev.glasskey.node;

import java.time.Instant;

/** Which of the jobs that only one node may do are this node's. */
interface Leadership {
    /** A node that has no others. */
    Leadership ALONE = new Leadership() {
        @Override
        public boolean leads() {
            return true;
        }

        @Override
        public Instant othersExpiries(Instant now) {
            return now;
        }
    };

    boolean leads();

    /** Up to when this node journals the expiry of emergencies that others opened. */
    Instant othersExpiries(Instant now);
}
