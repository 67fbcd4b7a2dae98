package dev.glasskey.site;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The least that each kind of access to each class of target needs. A cell also needs all that milder cells do. */
public record RiskMatrix(Map<Sensitivity, Map<Power, Safeguards>> cells) {
    static final RiskMatrix EMPTY = new RiskMatrix(Map.of());

    public Safeguards needed(@Nullable Sensitivity sensitivity, Power power) {
        return sensitivity == null
                ? Safeguards.NONE
                : cells.getOrDefault(sensitivity, Map.of()).getOrDefault(power, Safeguards.NONE);
    }

    static RiskMatrix read(YamlDocuments documents) {
        var stated = new HashMap<List<Enum<?>>, Safeguards>();
        for (YamlValue.Entry row : documents.named("risk")) {
            YamlMapping powers = row.value().fields("read", "write", "infrastructure");
            row.key().as(Sensitivity::parse).ifPresent(sensitivity -> {
                for (Power power : Power.values()) {
                    powers.get(power.toString())
                            .ifPresent(cell -> stated.merge(List.of(sensitivity, power), cell(cell), Safeguards::and));
                }
            });
        }
        var cells = new EnumMap<Sensitivity, Map<Power, Safeguards>>(Sensitivity.class);
        var milderClass = new EnumMap<Power, Safeguards>(Power.class);
        for (Sensitivity sensitivity : Sensitivity.values()) {
            Safeguards needed = Safeguards.NONE;
            for (Power power : Power.values()) {
                needed = needed.and(milderClass.getOrDefault(power, Safeguards.NONE))
                        .and(stated.getOrDefault(List.of(sensitivity, power), Safeguards.NONE));
                milderClass.put(power, needed);
            }
            cells.put(sensitivity, new EnumMap<>(milderClass));
        }
        return stated.isEmpty() ? EMPTY : new RiskMatrix(cells);
    }

    private static Safeguards cell(YamlValue value) {
        YamlMapping fields = value.fields("temporary", "approvals", "ticket", "second_device");
        return new Safeguards(
                fields.flag("temporary"),
                fields.optional("approvals", YamlValue.between(0, Group.MOST_APPROVALS))
                        .orElse(0),
                fields.flag("ticket"),
                fields.flag("second_device"));
    }
}
