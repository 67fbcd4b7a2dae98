/** What sessions showed and were fed, as bytes with times. It touches {@code recordings/}, and journals what it seals or removes. */
@NullMarked
package dev.glasskey.recording;

import org.jspecify.annotations.NullMarked;
