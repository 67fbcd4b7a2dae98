package dev.glasskey.simulation;

import dev.glasskey.rig.Sites;

/** A key, and the human who holds it. Bob has two names, and Erin is a responder whom the policy does not know. */
enum Actor {
    ALICE("alice", "alice"),
    BOB("bobby", "bob"),
    BOBS_SPARE_KEY("bobby", "spare"),
    ERIN("erin", "erin"),
    CAROL("carol", "carol"),
    DAVE("dave", "dave");

    final String human;
    final String key;

    Actor(String human, String keyName) {
        this.human = human;
        this.key = Sites.key(keyName).fingerprint();
    }
}
