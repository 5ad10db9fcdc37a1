ALTER TABLE service_accounts ADD has_lost_password boolean NOT NULL DEFAULT false;
