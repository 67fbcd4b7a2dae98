-- The ids of the tokens, and of the breakglass, that someone asked or voted with, so that a lock on one holds on every node.
alter table membership add column tokens text;
alter table membership_vote add column tokens text;
