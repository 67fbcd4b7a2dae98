-- A journal is known by the hash of its first record.
create table event (
    journal  varchar(64) not null,
    seq      bigint not null,
    happened timestamp with time zone not null,
    kind     varchar(64) not null,
    person   varchar(128),
    target   varchar(128),
    line     text not null,
    primary key (journal, seq)
);

create index event_by_time on event (happened);
