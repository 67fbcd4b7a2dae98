package dev.glasskey.recording;

import java.util.Arrays;
import java.util.Optional;

/** What a frame of a recording holds. */
public enum Track {
    HEADER('h'),
    OUTPUT('o'),
    ERROR('e'),
    INPUT('i'),
    NOTICE('n'),
    RESIZE('r'),
    MARK('m');

    private final char tag;

    Track(char tag) {
        this.tag = tag;
    }

    byte tag() {
        return (byte) tag;
    }

    static Optional<Track> of(int tag) {
        return Arrays.stream(values()).filter(track -> track.tag == tag).findFirst();
    }

    /** Whether the person in the session saw it. */
    public boolean isShown() {
        return this == OUTPUT || this == ERROR || this == NOTICE;
    }
}
