package dev.glasskey.site;

import dev.glasskey.text.Visible;

/** Something wrong in a site file. A line of 0 means the file as a whole. */
public record Problem(String file, int line, String message) {
    @Override
    public String toString() {
        return Visible.inert(file + (line > 0 ? ":" + line : "") + ": " + message);
    }
}
