create table membership (
    id             varchar(16) primary key,
    version        bigint not null,
    person         varchar(64) not null,
    fingerprint    varchar(64) not null,
    address        varchar(64) not null,
    group_name     varchar(64) not null,
    length_seconds bigint not null,
    reason         varchar(1000) not null,
    ticket         varchar(200),
    asked          timestamp with time zone not null,
    deadline       timestamp with time zone not null,
    state          varchar(16) not null,
    starts         timestamp with time zone
);

create index membership_by_state on membership (state);

create table membership_vote (
    membership_id varchar(16) not null references membership (id),
    place         integer not null,
    person        varchar(64) not null,
    fingerprint   varchar(64) not null,
    address       varchar(64) not null,
    primary key (membership_id, place)
);
