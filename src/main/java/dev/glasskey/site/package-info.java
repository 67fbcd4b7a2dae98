/**
 * The site files, read into immutable records. It reads the site directory and keeps the last good copy in the data
 * directory. It decides nothing.
 */
@NullMarked
package dev.glasskey.site;

import org.jspecify.annotations.NullMarked;
