package dev.glasskey.cli;

import dev.glasskey.backup.Relocation;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.store.Load;
import dev.glasskey.text.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "move",
        description = {
            "Move a stopped node's database from H2 to PostgreSQL, and compare every row.",
            "If it fails, both are as they were."
        })
final class MoveCommand extends LocalCommand {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            description = "The node's own directory. Or GLASSKEY_DATA.")
    Path data;

    @Option(
            names = "--db",
            paramLabel = "JDBC-URL",
            required = true,
            description = "An empty PostgreSQL database. Or GLASSKEY_DB.")
    String url;

    @Override
    void run(PrintWriter out) throws IOException {
        Relocation.Result result = Relocation.move(new DataDirectory(data), url);
        print(result.loaded(), "PostgreSQL", out);
        out.println("Start the node with the same --db. H2's file is now in " + result.aside()
                + ": delete it once all is well.");
    }

    static void print(Load.Result loaded, String kind, PrintWriter out) {
        out.println("Rows that were loaded into " + kind + ", read back and found equal:");
        var table = new Table();
        loaded.rows().forEach((name, count) -> table.row("  " + name, count));
        loaded.foreign().forEach(name -> table.row("  " + name, "left out: it is not Glasskey's"));
        out.print(table);
    }
}
