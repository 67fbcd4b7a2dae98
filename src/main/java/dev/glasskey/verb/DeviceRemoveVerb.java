package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.signin.Devices;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "device-remove", description = "Remove a second device of yours, or as an administrator anyone's.")
public final class DeviceRemoveVerb extends Verb<DevicesVerb.Listed> {
    @Parameters(paramLabel = "ID", description = "The device, from `devices`.")
    public String id;

    @Given
    Devices devices;

    @Override
    Set<Role> audience() {
        return Set.of(Role.PERSON);
    }

    @Override
    DevicesVerb.Listed run(Caller caller) {
        return DevicesVerb.Listed.of(devices.remove(Id.parse(id), caller));
    }

    @Override
    String text(DevicesVerb.Listed device, Instant now) {
        return "Device " + device.id() + " of " + device.person() + " is removed.\n";
    }
}
