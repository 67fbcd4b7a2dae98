package dev.glasskey.bastion;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WorkingDirectoryTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            cd /var/log , cd ../lib/./x | /var/lib/x
            cd a , cd b , cd -          | ~/a
            cd /tmp , cd                | ~
            cd /tmp , cd ~/a\\ b        | ~/a b
            cd ../..                    | ~/../..
            cd /../..                   | /
            cd '~'                      | ~/~
            cd -- -rf                   | ~/-rf
            """)
    void follows(String lines, String shown) {
        WorkingDirectory directory = WorkingDirectory.HOME;
        for (String line : lines.split(" , ", -1)) {
            directory = directory.after(line).orElseThrow();
        }
        assertThat(directory).hasToString(shown);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "cd /tmp && id",
                "cd $HOME",
                "cd `id`",
                "cd \"$(id)\"",
                "cd a b",
                "cd ~root",
                "cdx",
                "cd /tmp; id",
                "cd *"
            })
    void anythingThatNeedsAShell_isACommandLikeAnyOther(String line) {
        assertThat(WorkingDirectory.HOME.after(line)).isEmpty();
    }

    @Test
    void path_isQuoted_andNeverAnOption() {
        assertThat(WorkingDirectory.HOME.after("cd \"-P'; id\"").orElseThrow().around("ls"))
                .isEqualTo("cd './-P'\\''; id' || exit; ls");
    }
}
