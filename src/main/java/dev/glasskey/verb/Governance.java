package dev.glasskey.verb;

import dev.glasskey.explain.Explanations;
import dev.glasskey.grant.Connections;
import dev.glasskey.lock.Locksmith;
import dev.glasskey.mining.advice.Advice;
import dev.glasskey.reload.SiteFollower;
import java.util.function.Supplier;

/** The services for admins and auditors: locks, rollback, access queries, connectors and advice.  */
public record Governance(
        Locksmith locksmith,
        SiteFollower site,
        Explanations explanations,
        Connections connections,
        Supplier<Advice> advice) {}
