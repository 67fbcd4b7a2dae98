package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.signin.Device;
import dev.glasskey.signin.Devices;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(
        name = "devices",
        description = {
            "List your second devices. An administrator sees everyone's.",
            "They are enrolled in the web console."
        })
public final class DevicesVerb extends Verb<List<DevicesVerb.Listed>> {
    @Given
    Devices devices;

    public record Listed(
            Id id, String person, String name, String fingerprint, Instant enrolled, List<String> approvers) {
        static Listed of(Device device) {
            return new Listed(
                    device.id(),
                    device.person(),
                    device.name(),
                    Device.fingerprint(device.credential()),
                    device.enrolled(),
                    device.approvers());
        }
    }

    @Override
    Set<Role> audience() {
        return Set.of(Role.PERSON);
    }

    @Override
    List<Listed> run(Caller caller) {
        return devices.list(caller).stream().map(Listed::of).toList();
    }

    @Override
    String text(List<Listed> devices, Instant now) {
        var table = new Table().row("ID", "PERSON", "FINGERPRINT", "ENROLLED", "NAME");
        devices.forEach(each -> table.row(
                each.id(), each.person(), each.fingerprint(), Durations.moment(each.enrolled(), now), each.name()));
        return devices.isEmpty() ? "No device is enrolled.\n" : table.toString();
    }
}
