package dev.glasskey.mining.advice;

import com.github.difflib.DiffUtils;
import com.github.difflib.UnifiedDiffUtils;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.yaml.snakeyaml.error.YAMLException;

/** Gathers the proposals with which the site still passes its checks, and writes them as a diff. */
final class PatchBuilder {
    private static final int CONTEXT = 3;

    private final Path directory;
    private SiteText text;
    private Site site;

    PatchBuilder(Path directory, Site site) {
        this.directory = directory.toAbsolutePath();
        this.text = new SiteText(directory);
        this.site = site;
    }

    /** As it is after the patch. */
    Site site() {
        return site;
    }

    /** Checking a site takes time, so all are tried at once, and halved only if that fails. */
    List<Advice.Finding> take(List<Proposal> proposals) throws IOException {
        List<Proposal> open = proposals.stream()
                .filter(each -> each.finding().leftOut() == null)
                .toList();
        Optional<String> fault = open.isEmpty() ? Optional.empty() : attempt(open);
        if (fault.isEmpty()) {
            return proposals.stream().map(Proposal::finding).toList();
        } else if (proposals.size() == 1) {
            return List.of(proposals.get(0).finding().without(fault.get()));
        }
        var findings = new ArrayList<>(take(proposals.subList(0, proposals.size() / 2)));
        findings.addAll(take(proposals.subList(proposals.size() / 2, proposals.size())));
        return findings;
    }

    private Optional<String> attempt(List<Proposal> proposals) throws IOException {
        SiteText next = text.copy();
        try {
            proposals.forEach(proposal -> proposal.edit().accept(next));
        } catch (Refusal refusal) {
            return Optional.of(refusal.why());
        } catch (YAMLException e) {
            return Optional.of(
                    YamlText.cannot("The file's layout does not take the edit").why());
        }
        SiteFiles files = check(next);
        if (!files.problems().isEmpty()) {
            return Optional.of(
                    "The site would fail its check. " + files.problems().get(0));
        }
        text = next;
        site = files.site();
        return Optional.empty();
    }

    /** On a stand-in for the site, in which all but the edited files are links, so that no secret is copied. */
    private SiteFiles check(SiteText next) throws IOException {
        Path scratch = Files.createTempDirectory("glasskey-advice-");
        try {
            for (String folder : List.of(SiteFiles.POLICY, SiteFiles.BASTION)) {
                Files.createDirectory(scratch.resolve(folder));
            }
            for (var file : next.edited().entrySet()) {
                Files.writeString(scratch.resolve(file.getKey()), file.getValue());
            }
            for (String folder : List.of("", SiteFiles.POLICY, SiteFiles.BASTION)) {
                for (Path real : DurableFiles.list(directory.resolve(folder), "")) {
                    Path link = scratch.resolve(folder).resolve(real.getFileName());
                    if (!Files.exists(link)) {
                        Files.createSymbolicLink(link, real);
                    }
                }
            }
            return SiteFiles.read(scratch).vetted(new PolicyTests());
        } finally {
            DurableFiles.deleteTree(scratch);
        }
    }

    String diff() {
        var diff = new StringBuilder();
        text.edited().forEach((file, after) -> {
            Optional<String> before = text.original(file);
            List<String> old = lines(before.orElse(""));
            // The tab tells patch where a name with a space in it ends.
            String name = file + (file.contains(" ") ? "\t" : "");
            UnifiedDiffUtils.generateUnifiedDiff(
                            before.isEmpty() ? "/dev/null" : "a/" + name,
                            "b/" + name,
                            old,
                            DiffUtils.diff(old, lines(after)),
                            CONTEXT)
                    .forEach(
                            line -> diff.append(before.isEmpty() ? line.replaceFirst("^@@ -\\d+,0 ", "@@ -0,0 ") : line)
                                    .append('\n'));
        });
        return diff.toString();
    }

    /** A carriage return stays part of its line, and a last line with no end carries the note that says so. */
    private static List<String> lines(String text) {
        var lines = new ArrayList<>(List.of(text.split("\n", -1)));
        String last = lines.remove(lines.size() - 1);
        if (!last.isEmpty()) {
            lines.add(last + "\n\\ No newline at end of file");
        }
        return lines;
    }
}
