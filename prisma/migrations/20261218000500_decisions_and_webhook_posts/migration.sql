ALTER TABLE request_decisions ADD reason text NOT NULL DEFAULT '';

ALTER TABLE webhooks ADD last_posted_at timestamptz(3), ADD last_error text;

CREATE TABLE webhook_posts (
  webhook_id integer REFERENCES webhooks ON DELETE CASCADE,
  event_id bigint,
  message json NOT NULL,
  PRIMARY KEY (webhook_id, event_id)
);
