CREATE TABLE organization_group_rules (
  id serial PRIMARY KEY,
  kind organization_kind NOT NULL,
  prefix text NOT NULL,
  name_source text NOT NULL,
  space_replacement text NOT NULL
);

CREATE TABLE organization_group_rule_states (
  rule_id integer NOT NULL REFERENCES organization_group_rules ON DELETE CASCADE,
  state_id integer NOT NULL REFERENCES states ON DELETE CASCADE,
  PRIMARY KEY (rule_id, state_id)
);

CREATE TABLE organization_groups (
  group_id integer PRIMARY KEY REFERENCES groups ON DELETE CASCADE,
  organization_id text NOT NULL REFERENCES organizations,
  wanted_name text NOT NULL,
  given_name text,
  adopted_at timestamptz(3)
);
CREATE INDEX ON organization_groups (organization_id);

CREATE TABLE organization_group_links (
  rule_id integer NOT NULL REFERENCES organization_group_rules ON DELETE CASCADE,
  organization_id text NOT NULL,
  group_id integer NOT NULL REFERENCES organization_groups ON DELETE CASCADE,
  PRIMARY KEY (rule_id, organization_id)
);
CREATE INDEX ON organization_group_links (group_id);
