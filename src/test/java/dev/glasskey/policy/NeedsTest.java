package dev.glasskey.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NeedsTest {
    @Test
    void check_warnsOfEachNamedFileThatIsNotThere(@TempDir Path directory) throws IOException {
        Files.writeString(directory.resolve("there"), "");
        Site site = Sites.site(
                "trackers: {jira: {type: jira, url: 'https://jira.test', projects: OPS, ca_file: D/gone.pem, token_file: D/there}}"
                        .replace("D/", directory + "/"),
                "apps: {wiki: {host: wiki.test, upstream: 'https://wiki.test', ca_file: D/, cert_file: D/both.pem, key_file: D/both.pem}}"
                        .replace("D/", directory + "/"),
                "");

        assertThat(SiteWarnings.of(site))
                .filteredOn(warning -> warning.contains("no file that can be read"))
                .map(warning -> warning.replace(directory.toString(), "D").replaceFirst(",.*", ""))
                .containsExactly(
                        "The app 'wiki' needs D",
                        "The app 'wiki' needs D/both.pem",
                        "The tracker 'jira' needs D/gone.pem");
    }
}
