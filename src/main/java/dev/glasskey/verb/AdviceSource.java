package dev.glasskey.verb;

import dev.glasskey.mining.advice.Advice;

/** Works out the least-privilege advice for the running site. */
public interface AdviceSource {
    Advice advice();
}
