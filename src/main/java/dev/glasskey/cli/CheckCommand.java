package dev.glasskey.cli;

import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.site.SiteWarnings;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "check", description = "Validate a site. Each error has its file and line.")
final class CheckCommand extends LocalCommand {
    private static final int SHOWN = 100;

    @Option(names = "--site", paramLabel = "DIR", required = true, description = "The site. Or GLASSKEY_SITE.")
    Path directory;

    @Override
    void run(PrintWriter out) {
        SiteFiles files = SiteFiles.read(directory);
        int errors = files.problems().size();
        if (errors > 0) {
            files.problems().stream().limit(SHOWN).forEach(err()::println);
            throw new Refusal(
                    Code.BAD_SITE,
                    "The site has " + errors + (errors == 1 ? " error." : " errors."),
                    errors > SHOWN ? "The first " + SHOWN + " are shown." : "");
        }
        Site site = files.site();
        SiteWarnings.of(site).forEach(warning -> err().println("warning: " + warning));
        out.printf(
                "The site is valid. People: %d, groups: %d, rules: %d, targets: %d, actions: %d, rooms: %d, responders: %d, drills: %d.%n",
                site.policy().people().size(),
                site.policy().groups().size(),
                site.policy().rules().size(),
                site.fleet().targets().size(),
                site.fleet().actions().size(),
                site.panicRoom().rooms().size(),
                site.panicRoom().responders().size(),
                site.drills().size());
    }
}
