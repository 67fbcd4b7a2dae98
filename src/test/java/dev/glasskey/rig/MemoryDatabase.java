package dev.glasskey.rig;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.glasskey.cluster.Hub;
import dev.glasskey.grant.Ledger;
import dev.glasskey.grant.Membership;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The memberships, facts and notices that nodes share, by the contracts of {@link Ledger} and {@link Hub}. */
public final class MemoryDatabase implements Ledger {
    private final Map<Id, Membership> memberships = new HashMap<>();
    private final Map<List<String>, Hub.Row> facts = new LinkedHashMap<>();
    private final List<Hub.Notice> notices = new ArrayList<>();
    private volatile boolean up = true;

    public void setUp(boolean answering) {
        up = answering;
    }

    @Override
    public void connect() {
        if (!up) {
            throw new Refusal(Code.DATABASE_UNAVAILABLE, "The database is away.", "");
        }
    }

    @Override
    public synchronized void save(Membership membership, List<Caller> seen) {
        connect();
        Membership old = memberships.get(membership.id());
        boolean live = membership.state().isLive();
        if (old != null && !old.state().isLive()) {
            if (live) {
                throw new Refusal(Code.ALREADY_ENDED, "It has already ended.", "");
            }
            return;
        } else if (old != null
                && live
                && (old.state() != Membership.State.PENDING || !old.approvers().equals(seen))) {
            throw new Refusal(Code.IN_USE, "Another vote came first.", "");
        }
        memberships.put(membership.id(), old == null || live ? membership : old.endedLike(membership));
        notices.add(new Hub.Notice(null, Hub.MEMBERSHIP, membership.id().value()));
    }

    @Override
    public synchronized List<Membership> live() {
        connect();
        return memberships.values().stream()
                .filter(each -> each.state().isLive())
                .toList();
    }

    @Override
    public synchronized List<Membership> find(List<Id> ids) {
        connect();
        return ids.stream().map(memberships::get).filter(Objects::nonNull).toList();
    }

    public Hub newConnection() {
        return new Follower();
    }

    private final class Follower implements Hub {
        private int heard;

        @Override
        public List<Row> open() {
            synchronized (MemoryDatabase.this) {
                connect();
                heard = notices.size();
                return List.copyOf(facts.values());
            }
        }

        @Override
        public List<Notice> await(String recipient, Duration patience) {
            Uninterruptibles.sleepUninterruptibly(Collections.min(List.of(patience, Duration.ofMillis(10))));
            synchronized (MemoryDatabase.this) {
                connect();
                List<Notice> news = notices.subList(heard, notices.size()).stream()
                        .filter(notice ->
                                notice.recipient() == null || notice.recipient().equals(recipient))
                        .toList();
                heard = notices.size();
                return news;
            }
        }

        @Override
        public void post(List<Notice> more) {
            synchronized (MemoryDatabase.this) {
                connect();
                notices.addAll(more);
            }
        }

        @Override
        public void put(List<Row> rows) {
            synchronized (MemoryDatabase.this) {
                connect();
                for (Row row : rows) {
                    facts.merge(
                            List.of(row.topic(), row.id()),
                            row,
                            (old, next) -> next.stamp() >= old.stamp() ? next : old);
                    notices.add(new Notice(null, FACT, row.body()));
                }
            }
        }

        /** The tests that use this take their steps one at a time, so no lease is ever contested. */
        @Override
        public boolean hold(String name, String holder, Duration length) {
            connect();
            return true;
        }

        @Override
        public void prune() {}

        @Override
        public void close() {}
    }
}
